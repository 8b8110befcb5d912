"""Opens a report in headless Chromium, and watches its console and its network."""

import json
import os
import shutil
import time

from harness import lacking, need, wait_for

QUIET = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update", "--no-proxy-server",
         "--disable-dev-shm-usage"]


class Browser:
    def __init__(self, folder):
        need("chromium", "chromedriver")
        try:
            from selenium import webdriver
            from selenium.webdriver.chrome.service import Service
        except ImportError:
            lacking("python3-selenium")
        self.downloads = folder / "downloads"
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in [*QUIET, f"--user-data-dir={folder / 'profile'}"]:
            options.add_argument(flag)
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")
        options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
        self.driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")),
                                       options=options)
        self.driver.execute_cdp_cmd("Browser.setDownloadBehavior",
                                    {"behavior": "allow", "downloadPath": str(self.downloads)})

    def value(self, expression):
        return self.driver.execute_script(f"return {expression}")

    def each(self, selector, expression="e.textContent"):
        return self.driver.execute_script(
            f"return [...document.querySelectorAll(arguments[0])].map(e => {expression})", selector)

    def requests(self):
        events = [json.loads(entry["message"])["message"]
                  for entry in self.driver.get_log("performance")]
        return [event["params"]["request"]["url"] for event in events
                if event["method"] == "Network.requestWillBeSent"]

    def open(self, page, width=1200):
        """Asserts that every chart is drawn without a word on the console or a request."""
        self.driver.get("about:blank")
        self.requests()
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": 900, "deviceScaleFactor": 1, "mobile": width < 500})
        self.driver.get(page.as_uri())
        console = []
        wait_for(lambda: console.extend(self.driver.get_log("browser")) or console or
                 not self.each(".chart:not(.drawn)"))
        assert console + self.driver.get_log("browser") == []
        assert [url for url in self.requests() if not url.startswith("data:")] == [page.as_uri()]

    def save(self, figure, button, name):
        """Presses a button under a figure, and returns the file that arrives."""
        file = self.downloads / name
        file.unlink(missing_ok=True)
        time.sleep(0.15)  # Chromium drops all but ten downloads a second.
        self.driver.find_element("xpath", f"//*[@id='{figure}']//button[.='{button}']").click()
        wait_for(lambda: file.exists() and file.stat().st_size > 0)
        return file.read_text()
