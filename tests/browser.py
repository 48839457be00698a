"""Headless Chromium, without the parts that no test looks at."""

from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, sync_playwright

from tests.monitoring.programs import program

# Each window would load its address bar's menus as web pages, which costs more than most tests.
UNSEEN = "WebUIOmniboxPopup,WebUIOmniboxAimPopup,InitialWebUI,SpareRendererForSitePerProcess"
# The flag replaces Playwright's own list. These of its entries keep the browser on loopback,
CALLERS = "AimEnabled,MediaRouter,NetworkTimeServiceQuerying,OptimizationHints,PreconnectToSearch"
# and these keep it from changing an address or holding back a page.
MEDDLERS = "HttpsUpgrades,HttpsFirstBalancedModeAutoEnable,PaintHolding"


@contextmanager
def chromium() -> Iterator[Browser]:
    """Playwright holds the thread's event loop meanwhile, so keep it for one module at most."""
    path = program("chromium")
    flags = ["--disable-gpu", f"--disable-features={UNSEEN},{CALLERS},{MEDDLERS}"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=flags)
