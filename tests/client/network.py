"""The way between a phone and the real service."""

import httpx

THIRTY_AN_HOUR = {"policy": {"name": "fixed", "threshold_per_hour": 30}}


class Signal(httpx.HTTPTransport):
    """While `instead` is a status, a gateway answers with it; while `deaf`, after passing it on."""

    instead = None
    deaf = False
    meanwhile = ()

    def handle_request(self, request):
        while self.meanwhile:
            self.meanwhile.pop()()
        if self.instead is None:
            return super().handle_request(request)
        if self.deaf:
            super().handle_request(request).read()
        return httpx.Response(self.instead)

    def lose(self):
        # A redirect to a login page is given up on at once, so no test waits for a deadline.
        self.instead = 302

    def regain(self):
        self.instead = None
