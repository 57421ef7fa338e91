"""The site with no browser, and with its fits run at once."""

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


class ImmediateFitter:
    def __init__(self):
        self.jobs = {}

    def start(self, key, job):
        job.finish(worker.carry_out(job.order, silent))


class Tab:
    """Each page that it gets must be in the page's own words."""

    def __init__(self, folder):
        site = make_site(Folder(folder), ImmediateFitter())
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

    def press(self, label):
        buttons = self.find(r'<button[^>]* name="(\w+)" value="([^"]*)"[^>]*>(.*?)</button>')
        return self.post(next({name: value} for name, value, own in buttons if label in own))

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
