"""Saves a report's plots and prints it, in a real browser, and opens the files that result."""

import base64
import csv
import fcntl
import json
import os
import shutil
import struct
import subprocess
import time
from xml.etree import ElementTree

import numpy as np
import pytest

import cavistat

BROWSER = os.environ.get("CAVISTAT_TEST_BROWSER") or next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)
pytestmark = pytest.mark.skipif(not BROWSER, reason="no browser: install chromium, or set CAVISTAT_TEST_BROWSER")

# The share of the pixels of a picture that another one lacks, or the other way round. Both are blurred first.
DIFFERENCE = """async (sources) => {
  const [first, second] = await Promise.all(sources.map(async (src) => {
    const image = Object.assign(new Image(), { src });
    await image.decode();
    const large = new OffscreenCanvas(2400, 1350);
    large.getContext("2d").drawImage(image, 0, 0, 2400, 1350);
    const small = await createImageBitmap(large, { resizeWidth: 100, resizeHeight: 56, resizeQuality: "high" });
    const context = new OffscreenCanvas(100, 56).getContext("2d");
    context.drawImage(small, 0, 0);
    return context.getImageData(0, 0, 100, 56).data;
  }));
  const sum = (term) => first.reduce((total, _, i) => total + term(i), 0);
  return sum((i) => Math.abs(first[i] - second[i])) / sum((i) => 510 - first[i] - second[i]);
}"""


class Browser:
    """Headless Chromium, steered through a pair of pipes. It resolves no host name."""

    def __init__(self, folder):
        self.downloads = folder / "downloads"
        (theirs_to_read, to_write), (to_read, theirs_to_write) = os.pipe(), os.pipe()
        theirs = [fcntl.fcntl(end, fcntl.F_DUPFD, 10) for end in (theirs_to_read, theirs_to_write)]
        flags = "--headless --no-sandbox --disable-gpu --disable-dev-shm-usage --disable-background-networking"
        flags += " --disable-component-update --no-proxy-server --window-size=1140,900 --remote-debugging-pipe"
        command = [
            BROWSER,
            *flags.split(),
            "--host-resolver-rules=MAP * ~NOTFOUND",
            f"--user-data-dir={folder}/profile",
        ]
        self.process = subprocess.Popen(
            ["bash", "-c", f'exec "$@" 3<&{theirs[0]} 4>&{theirs[1]}', "-", *command],
            pass_fds=theirs,
            env={name: value for name, value in os.environ.items() if name != "LD_PRELOAD"},
            stderr=subprocess.DEVNULL,
        )
        for end in (theirs_to_read, theirs_to_write, *theirs):
            os.close(end)
        self.ends, self.unread, self.session = (to_read, to_write), b"", {}
        self.call("Browser.setDownloadBehavior", behavior="allow", downloadPath=str(self.downloads))
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", **target, flatten=True)
        self.call("Page.enable")

    def wait_for(self, key, value):
        while True:
            while b"\0" not in self.unread:
                more = os.read(self.ends[0], 1 << 20)
                assert more, "the browser has ended"
                self.unread += more
            text, self.unread = self.unread.split(b"\0", 1)
            if (message := json.loads(text)).get(key) == value:
                return message

    def call(self, method, **parameters):
        os.write(
            self.ends[1], json.dumps({"id": 1, "method": method, "params": parameters, **self.session}).encode() + b"\0"
        )
        answer = self.wait_for("id", 1)
        assert "error" not in answer, answer
        return answer["result"]

    def open(self, path):
        self.call("Page.navigate", url=path.as_uri())
        self.wait_for("method", "Page.loadEventFired")

    def evaluate(self, expression):
        answer = self.call(
            "Runtime.evaluate", expression=expression, awaitPromise=True, returnByValue=True, userGesture=True
        )
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def save(self, title, ending):
        figure = f"[...document.querySelectorAll('figure')].find((it) => it.querySelector('h2').innerText == '{title}')"
        self.evaluate(
            f"[...{figure}.querySelectorAll('button')].find((it) => it.innerText == '{ending.upper()}').click()"
        )
        pattern = f"{title.lower().replace(' ', '-')}*.{ending}"
        for _ in range(1200):
            if found := [file for file in self.downloads.glob(pattern) if file.stat().st_size > 0]:
                return found[0]
            time.sleep(0.05)
        raise AssertionError(f"the browser saved no {pattern}")

    def close(self):
        for end in self.ends:
            os.close(end)
        self.process.wait()


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    run = cavistat.simulate(tau="1us", frequency="1GHz:1.4GHz:100kHz", positions=8)
    result = cavistat.decay(run, center="1.02GHz:1.38GHz:5MHz", bandwidth="20MHz")
    result["status"] = np.array(["=doubt" if 20 <= row < 40 else "ok" for row in range(result.rows)])
    result.save_report(folder / "decay.html", title="Hall <b>3</b>")
    browser = Browser(folder)
    yield browser, result, folder
    browser.close()


@pytest.fixture
def browser(opened):
    opened[0].open(opened[2] / "decay.html")
    return opened[0]


def test_the_data_of_a_plot_are_those_of_the_result(browser, opened):
    with browser.save("Decay time", "csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    result, rows = opened[1], [row for row in rows if row["curve"] == rows[0]["curve"]]
    _, x, y, _, high, _ = rows[0]
    assert (x, high) == ("Frequency (GHz)", "high (µs)")
    assert [float(row[x]) * 1e9 for row in rows] == pytest.approx(result["frequency_hz"])
    assert [float(row[y]) * 1e-6 for row in rows] == pytest.approx(result["tau_s"], rel=1e-5)
    assert [float(row[high]) * 1e-6 for row in rows] == pytest.approx(result["tau_s"] + 2 * result["tau_u_s"], rel=1e-5)
    assert [row["status"] for row in rows[19:21]] == ["ok", "'=doubt"]


def test_the_svg_is_a_drawing_that_shows_what_the_png_does(browser, opened):
    svg, png = (browser.save("Quality factor", ending).read_bytes() for ending in ("svg", "png"))
    other = browser.save("Power delay profile", "png").read_bytes()
    assert struct.unpack(">II", png[16:24]) == (2400, 1350)
    elements = list(ElementTree.fromstring(svg).iter())
    assert {"Quality factor", "Frequency (GHz)", "doubtful"} <= {element.text for element in elements}
    assert not any(element.tag.endswith("image") for element in elements)
    # The doubtful stretch is dotted from the good point before it to the one after it.
    dotted = [each.get("d") for each in elements if each.get("stroke-dasharray") == "2 3"]
    assert [len(set(path[1:].split("L"))) for path in dotted] == [22]

    (blank := opened[2] / "blank.html").write_text("")
    browser.open(blank)

    def difference(picture):
        sources = [
            f"data:image/{kind};base64,{base64.b64encode(data).decode()}"
            for kind, data in [("svg+xml", svg), ("png", picture)]
        ]
        return browser.evaluate(f"({DIFFERENCE})({json.dumps(sources)})")

    assert difference(png) < 0.2 < 0.5 < difference(other)


def test_print_has_the_results_that_are_folded_away_on_screen(browser):
    is_open = "document.querySelector('details.results').open"
    browser.evaluate(f"addEventListener('beforeprint', () => (window.printedOpen = {is_open}))")
    assert base64.b64decode(browser.call("Page.printToPDF")["data"]).startswith(b"%PDF")
    assert browser.evaluate(f"[printedOpen, {is_open}]") == [True, False]
    assert browser.evaluate("document.querySelector('h1').textContent") == "Hall <b>3</b>"
