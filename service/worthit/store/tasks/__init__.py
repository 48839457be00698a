"""An agent's kept tasks. The newest lie loose, and the others are packed into deflated pages."""
