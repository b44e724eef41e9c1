"""A small client of `rel lsp`, which speaks the protocol itself."""

import json
import os
import subprocess


def position_in(text, offset):
    before = text[:offset].split("\n")
    return {"line": len(before) - 1, "character": len(before[-1].encode("utf-16-le")) // 2}


def text_at(text, span):
    """Of a range on one line."""
    line = text.split("\n")[span["start"]["line"]].encode("utf-16-le")
    return line[2 * span["start"]["character"] : 2 * span["end"]["character"]].decode("utf-16-le")


class Client:
    def __init__(self, folder):
        self.folder = folder
        self.process = subprocess.Popen(
            [os.environ["REL"], "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=folder
        )
        self.count = 0
        self.texts = {}
        self.answers = {}
        self.published = {}
        self.ask("initialize", {"capabilities": {}, "rootUri": folder.as_uri()})
        self.tell("initialized", {})

    def send(self, body):
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def tell(self, method, params, **more):
        self.send(json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode())

    def receive(self):
        size = int(self.process.stdout.readline().split(b":")[1])
        self.process.stdout.readline()
        message = json.loads(self.process.stdout.read(size))
        if message.get("method") == "textDocument/publishDiagnostics":
            self.published[message["params"]["uri"]] = message["params"]
        elif "method" not in message:
            self.answers[message["id"]] = message

    def start(self, method, params):
        self.count += 1
        self.tell(method, params, id=self.count)
        return self.count

    def answer(self, number):
        """The result, or else the error."""
        while number not in self.answers:
            self.receive()
        message = self.answers.pop(number)
        return message["result"] if "result" in message else message["error"]

    def ask(self, method, params):
        return self.answer(self.start(method, params))

    def document(self, name):
        return {"uri": (self.folder / name).as_uri()}

    def edit(self, name, text):
        self.count += 1
        document = self.document(name) | {"version": self.count}
        if name in self.texts:
            changes = [{"text": text}]
            self.tell("textDocument/didChange", {"textDocument": document, "contentChanges": changes})
        else:
            self.tell("textDocument/didOpen", {"textDocument": document | {"text": text}})
        self.texts[name] = text
        return self.count

    def diagnostics(self, name, text):
        """Those that follow an edit."""
        version, uri = self.edit(name, text), self.document(name)["uri"]
        while self.published.get(uri, {}).get("version") != version:
            self.receive()
        return self.published[uri]["diagnostics"]

    def at(self, method, name, offset, **more):
        place = {"textDocument": self.document(name), "position": position_in(self.texts[name], offset)}
        return self.ask(f"textDocument/{method}", place | more)

    def start_hints(self, name):
        whole = {"start": {"line": 0, "character": 0}, "end": {"line": 10**6, "character": 0}}
        return self.start("textDocument/inlayHint", {"textDocument": self.document(name), "range": whole})

    def close(self):
        self.ask("shutdown", None)
        self.tell("exit", None)
        self.process.communicate()
        return self.process.returncode
