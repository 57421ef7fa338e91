"""The site with no browser, and with its work done at once."""

import html
import re
from urllib.parse import urlsplit

from hierweibull.app import worker
from hierweibull.app.site import make_site
from hierweibull.app.storage import Folder
from hierweibull.plumbing.progress import silent

NOT_THE_PAGES_WORDS = re.compile(
    r"(?<![\w-])--[a-z]|\b[a-z_]+=|\bhw\.|\btable\.(doubts|save)|'hierweibull "
)


class ImmediateWorkers:
    """While they are `held`, jobs only prove long."""

    def __init__(self):
        self.jobs, self.held, self.started = {}, False, 0
        self.find = self.jobs.get

    def start(self, job):
        if self.jobs.setdefault(job.key, job) is job:
            self.started += 1
            job.is_long = self.held
            job.keep(job) if self.held else self.run(job)
        return self.jobs[job.key]

    def run(self, job):
        job.finish(worker.carry_out(job.task, silent))

    def forget(self, key):
        return key in self.jobs and not self.jobs.pop(key).outcome


class Tab:
    """Each page that it gets must be in the page's own words."""

    def __init__(self, folder):
        self.fitter, self.answerers = ImmediateWorkers(), ImmediateWorkers()
        site = make_site(Folder(folder), self.fitter, self.answerers)
        site.testing, self.client, self.folder = True, site.test_client(), folder
        self.get("/")

    def _took(self, response):
        self.status, self.html = response.status_code, response.text
        if self.status == 200:
            self.address = "?".join(filter(None, urlsplit(response.request.url)[2:4]))
        assert not NOT_THE_PAGES_WORDS.search(text := self.text()), text
        return self

    def get(self, address):
        return self._took(self.client.get(address, follow_redirects=True))

    def step(self, name):
        return self.get(f"/{self.address.split('/')[1]}/{name}")

    def post(self, fields=None, **more):
        fields = (fields or {}) | more
        own = {"revision": self.find('data-revision="(.*?)"')[0], "changed": list(fields)}
        own["seen"] = self.find('name="seen" value="(.*?)"')
        return self._took(self.client.post(self.address, data=own | fields, follow_redirects=True))

    def add(self, purpose, *files, **fields):
        sent = [(path.open("rb"), path.name) for path in files]
        return self.post(fields | {f"add-{purpose}": sent})

    def form(self):
        """What a browser would send of the fields, as the page has filled them."""
        found = {}
        for tag in re.findall(r"<input [^>]*>", self.html):
            own = {n: html.unescape(text) for n, text in re.findall(r'([\w-]+)="([^"]*)"', tag)}
            if "value" in own and (
                own.get("type") not in ("radio", "checkbox") or "checked" in tag
            ):
                found[own["name"]] = own["value"]
        for name, options in re.findall(r'(?s)<select [^>]*name="(.*?)"(.*?)</select>', self.html):
            found[name] = html.unescape("".join(re.findall(r'value="([^"]*)" selected', options)))
        return {
            name: text for name, text in found.items() if text and name not in ("seen", "title")
        }

    def enter(self, fields=None, **more):
        """Unlike `post`, it keeps what the other fields show."""
        fields = (fields or {}) | more
        return self.post(self.form() | fields, changed=list(fields))

    def drop(self, purpose, *files):
        return self.enter({f"add-{purpose}": [(path.open("rb"), path.name) for path in files]})

    def press(self, label, **fields):
        buttons = self.find(r'<button[^>]* name="([\w.-]+)" value="([^"]*)"([^>]*>.*?)</button>')
        pressed = next({name: value} for name, value, own in buttons if label in own)
        return self.post(self.form() | fields | pressed, changed=list(fields))

    def fit(self, **fields):
        return self.enter(fields, do="fit")

    def follow(self, label):
        links = self.find(r'<a [^>]*href="([^"#]*)[^>]*>(.*?)</a>')
        return self.get(next(address for address, own in links if label in own))

    def fitted(self, *files, **settings):
        self.get("/").add("tests", *files).press("Confirm the reading")
        return self.post(settings, do="fit")

    def find(self, pattern):
        def plain(found):
            return html.unescape(found) if isinstance(found, str) else tuple(map(plain, found))

        return list(map(plain, re.findall(pattern, self.html, re.DOTALL)))

    def text(self):
        return " ".join(html.unescape(re.sub("(?s)<pre.*?</pre>|<.*?>", " ", self.html)).split())

    def errors(self):
        return dict(self.find(r'id="error-([^"]*)" role="alert">(.*?)</p>'))

    def download(self, label):
        links = self.find(r'<a [^>]*href="([^"]*)">(.*?)</a>')
        response = self.client.get(next(address for address, own in links if label in own))
        assert response.status_code == 200, response.text
        return response.data
