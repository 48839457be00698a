"""The worthit service. Its public interface is HTTP; from Python, use `worthit_client`."""
