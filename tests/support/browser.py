"""Headless browsers: Chromium over its DevTools pipe, and Firefox over its Marionette socket."""

import fcntl
import json
import os
import socket
import subprocess
import tempfile
import time
from pathlib import Path

LAPTOP = (1280, 800)
PHONE = (390, 844)


class Browser:
    def __init__(self):
        self.profile = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        commands, self.to_browser = os.pipe()
        self.from_browser, replies = os.pipe()

        def connect_pipes():
            copies = [fcntl.fcntl(end, fcntl.F_DUPFD, 10) for end in (commands, replies)]
            os.dup2(copies[0], 3)
            os.dup2(copies[1], 4)

        # Its sandbox cannot start as root or in most containers, and it loads only our own pages.
        self.process = subprocess.Popen(
            ["chromium", "--headless", "--no-sandbox", "--disable-gpu", "--hide-scrollbars",
             "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND",
             "--remote-debugging-pipe", f"--user-data-dir={self.profile.name}"],
            preexec_fn=connect_pipes, close_fds=False, stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        os.close(commands)
        os.close(replies)
        self.unread, self.events, self.session = b"", [], {}
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        self.call("Page.enable")
        self.call("Page.setLifecycleEventsEnabled", enabled=True)
        self.call("Network.enable")
        self.call("Emulation.setFocusEmulationEnabled", enabled=True)

    def close(self):
        self.process.terminate()
        self.process.wait()
        os.close(self.to_browser)
        os.close(self.from_browser)
        self.profile.cleanup()

    def receive(self):
        while b"\0" not in self.unread:
            more = os.read(self.from_browser, 1 << 20)
            assert more, "Chromium ended"
            self.unread += more
        text, _, self.unread = self.unread.partition(b"\0")
        self.events.append(json.loads(text))
        return self.events[-1]

    def call(self, method, **params):
        command = {"id": 1, "method": method, "params": params, **self.session}
        os.write(self.to_browser, json.dumps(command).encode() + b"\0")
        while "id" not in (reply := self.receive()):
            pass
        assert "result" in reply, reply
        return reply["result"]

    def has_loaded(self, loader):
        """Word of an earlier page, such as the one that the browser starts with, may come late."""
        return any(event["params"]["name"] == "load" and event["params"]["loaderId"] == loader
                   for event in self.events if event.get("method") == "Page.lifecycleEvent")

    def open(self, path, fragment=""):
        """Gives the addresses that the page asked for, other than its own embedded data."""
        # By way of a blank page, since a move within one page loads nothing.
        for url in "about:blank", path.as_uri() + fragment:
            self.events = []
            loader = self.call("Page.navigate", url=url)["loaderId"]
            while not self.has_loaded(loader):
                self.receive()
        asked = [event["params"]["request"]["url"] for event in self.events
                 if event.get("method") == "Network.requestWillBeSent"]
        return [url for url in asked if not url.startswith("data:")][1:]

    def emulate(self, size, scheme):
        self.call("Emulation.setDeviceMetricsOverride", width=size[0], height=size[1],
                  deviceScaleFactor=1, mobile=False)
        self.call("Emulation.setEmulatedMedia",
                  features=[{"name": "prefers-color-scheme", "value": scheme}])

    def resize(self, size):
        self.emulate(size, "light")

    def press_tab(self):
        for kind in "rawKeyDown", "keyUp":
            self.call("Input.dispatchKeyEvent", type=kind, key="Tab", windowsVirtualKeyCode=9)

    def evaluate(self, expression):
        reply = self.call("Runtime.evaluate", expression=expression, returnByValue=True,
                          awaitPromise=True)
        assert "exceptionDetails" not in reply, reply
        return reply["result"].get("value")


class Firefox:
    # It picks a free port on loopback, and can look up no host.
    SETTINGS = {"marionette.port": 0, "network.dns.disabled": True, "network.proxy.type": 0,
                "network.trr.mode": 5, "network.captive-portal-service.enabled": False,
                "network.connectivity-service.enabled": False, "fission.autostart": False,
                "dom.ipc.processPrelaunch.enabled": False, "focusmanager.testmode": True}

    def __init__(self):
        self.profile = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        folder = Path(self.profile.name)
        (folder / "user.js").write_text("".join(
            f'user_pref("{name}", {json.dumps(value)});\n'
            for name, value in self.SETTINGS.items()))
        self.process = subprocess.Popen(
            ["firefox-esr", "--headless", "--marionette", "--no-remote", "--profile", folder],
            env=dict(os.environ, HOME=str(folder)), stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        try:
            self.connect(folder / "MarionetteActivePort")
        except BaseException:
            self.close()
            raise

    def connect(self, port):
        deadline = time.monotonic() + 180
        while not (port.exists() and port.read_text()):
            assert self.process.poll() is None and time.monotonic() < deadline, "no Firefox"
            time.sleep(0.1)
        with socket.create_connection(("127.0.0.1", int(port.read_text()))) as connection:
            self.stream = connection.makefile("rwb")
        self.receive()
        self.call("NewSession")

    def close(self):
        self.process.terminate()
        self.process.wait()
        if hasattr(self, "stream"):
            self.stream.close()
        self.profile.cleanup()

    def receive(self):
        length = b""
        while (digit := self.stream.read(1)) != b":":
            assert digit, "Firefox ended"
            length += digit
        return json.loads(self.stream.read(int(length)))

    def call(self, method, **params):
        command = json.dumps([0, 1, "WebDriver:" + method, params]).encode()
        self.stream.write(b"%d:%s" % (len(command), command))
        self.stream.flush()
        _, _, error, result = self.receive()
        assert not error, error
        return result

    def open(self, path, fragment=""):
        for url in "about:blank", path.as_uri() + fragment:
            self.call("Navigate", url=url)

    def resize(self, size):
        """Its window may refuse to be as narrow as a phone."""
        self.call("SetWindowRect", width=size[0], height=size[1])

    def press_tab(self):
        keys = [{"type": kind, "value": "\ue004"} for kind in ("keyDown", "keyUp")]
        self.call("PerformActions", actions=[{"type": "key", "id": "keys", "actions": keys}])

    def evaluate(self, expression):
        return self.call("ExecuteScript", script=f"return ({expression})", args=[])["value"]
