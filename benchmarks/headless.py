"""A browser tab without the browser: it speaks Streamlit's own protocol, and draws nothing."""

import time
from collections.abc import Callable
from contextlib import closing
from http.client import HTTPConnection, HTTPResponse
from typing import Any, Self

from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.Common_pb2 import FileURLsRequest
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.sync.client import connect

from benchmarks.deadlines import TIMEOUT_SECONDS, waiting_for
from tests.workshops.served import Client

_WORDS = ("body", "text", "label")
_BOUNDARY = "between-the-parts-of-an-upload"


class PageFault(Exception):
    """A page raised, showed an error, or lacks what a visitor came for."""


class Tab:
    """One session of `host`, who has signed in. Use it in a `with` block."""

    def __init__(self, host: Client, page: str = "", query: str = "") -> None:
        self.host, self.page, self.query = host, page, query
        self._session = self._page_hash = ""
        self._shown: dict[tuple[int, ...], tuple[str, Any, str]] = {}  # kind, content, fragment
        self._timers: dict[str, float] = {}  # seconds, by fragment
        self._values: dict[str, WidgetState] = {}

    def __enter__(self) -> Self:
        self._connection = connect(
            f"ws://127.0.0.1:{self.host.app.port}/_stcore/stream",
            additional_headers={"Cookie": self.host.cookie},
            proxy=None,
            max_size=None,
            open_timeout=TIMEOUT_SECONDS,
            ping_interval=None,
        )
        self._socket = self._connection.__enter__()
        try:
            self._rerun()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._connection.__exit__(None, None, None)

    @property
    def words(self) -> str:
        contents = (content for kind, content, _ in self._shown.values() if kind != "html")
        texts = (getattr(each, name, "") for each in contents for name in _WORDS)
        return "\n".join(filter(None, texts))

    def go_to(self, page: str) -> None:
        self.page, self.query, self._page_hash = page, "", ""
        self._rerun()

    def press(self, label: str) -> None:
        button, fragment = self._find("button", label)
        self._rerun(fragment, WidgetState(id=button.id, trigger_value=True))

    def set(self, kind: str, label: str, **value: Any) -> None:
        """`value` is a field of Streamlit's WidgetState, such as `bool_value=True`."""
        widget, fragment = self._find(kind, label)
        self._values[widget.id] = WidgetState(id=widget.id, **value)
        self._rerun(fragment)

    def wait_for_words(self, words: str) -> None:
        self.watch(lambda: words in self.words, f"the words {words!r}")

    def watch(self, until: Callable[[], object], what: str) -> None:
        """Refresh the live parts as often as the page asks."""
        deadline = time.monotonic() + TIMEOUT_SECONDS
        while not until():
            if not self._timers:
                raise self._fault(f"refreshing ended during the wait for {what}")
            if time.monotonic() > deadline:
                raise self._fault(f"{TIMEOUT_SECONDS} s passed in the wait for {what}")
            time.sleep(min(self._timers.values()))
            for fragment in list(self._timers):
                if fragment in self._timers:
                    self._rerun(fragment)

    def download(self, label: str) -> bytes:
        button = self._find("download_button", label)[0]
        address = button.url
        if button.deferred_file_id:
            message = BackMsg()
            request = message.backend_operation_request
            request.request_id, request.session_id = "download", self._session
            request.deferred_file.file_id = button.deferred_file_id
            address = self._ask(message, "backend_operation_response").deferred_file.url
        response, content = self._request("GET", address)
        if not (address and response.status == 200 and content):
            raise self._fault(f"{label!r} gave no file")
        return content

    def upload(self, name: str, content: bytes) -> None:
        """To the one place on the page that takes a file."""
        widget, fragment = self._find("file_uploader", "")
        request = FileURLsRequest(session_id=self._session, file_names=[name])
        (urls,) = self._ask(BackMsg(file_urls_request=request), "file_urls_response").file_urls
        guard = self._request("GET", "/_stcore/health")[0].headers["Set-Cookie"].partition(";")[0]
        headers = {
            "Cookie": f"{self.host.cookie}; {guard}",
            "X-Xsrftoken": guard.partition("=")[2],
            "Content-Type": f"multipart/form-data; boundary={_BOUNDARY}",
        }
        head = f'--{_BOUNDARY}\r\nContent-Disposition: form-data; name="file"; filename="{name}"'
        body = f"{head}\r\n\r\n".encode() + content + f"\r\n--{_BOUNDARY}--\r\n".encode()
        if (status := self._request("PUT", urls.upload_url, body, **headers)[0].status) != 204:
            raise self._fault(f"the upload was refused with status {status}")
        state = WidgetState(id=widget.id)
        state.file_uploader_state_value.uploaded_file_info.add(
            name=name, size=len(content), file_id=urls.file_id, file_urls=urls
        )
        self._rerun(fragment, state)

    def _request(
        self, method: str, path: str, body: bytes | None = None, **headers: str
    ) -> tuple[HTTPResponse, bytes]:
        server = HTTPConnection("127.0.0.1", self.host.app.port, TIMEOUT_SECONDS)
        with closing(server), waiting_for(f"the answer to {method} {path}"):
            server.request(method, path, body, {"Cookie": self.host.cookie} | headers)
            response = server.getresponse()
            return response, response.read()

    def _find(self, kind: str, label: str) -> tuple[Any, str]:
        """The first with that label or key. An empty `label` matches any."""
        for _, (each, content, fragment) in sorted(self._shown.items()):
            usable = each == kind and not getattr(content, "disabled", False)
            if usable and (content.id.endswith(label) or getattr(content, "label", "") == label):
                return content, fragment
        raise self._fault(f"it offers no {kind} {label!r}")

    def _ask(self, message: BackMsg, answer: str) -> Any:
        self._socket.send(message.SerializeToString())
        return self._await(answer, time.monotonic() + TIMEOUT_SECONDS)

    def _await(self, kind: str, deadline: float) -> Any:
        """One deadline for all the messages, since a page may send others without end."""
        with waiting_for(f"the message {kind} from /{self.page}"):
            while (reply := self._receive(deadline)).WhichOneof("type") != kind:
                pass
        return getattr(reply, kind)

    def _rerun(self, fragment: str = "", *pressed: WidgetState) -> None:
        message = BackMsg()
        state = message.rerun_script
        state.page_name, state.page_script_hash = self.page, self._page_hash
        state.query_string, state.fragment_id = self.query, fragment
        state.widget_states.widgets.extend([*self._values.values(), *pressed])
        self._socket.send(message.SerializeToString())
        deadline = time.monotonic() + TIMEOUT_SECONDS
        while self._await("script_finished", deadline) == ForwardMsg.FINISHED_EARLY_FOR_RERUN:
            pass
        for kind, content, _ in self._shown.values():
            if kind == "exception":
                raise self._fault(f"it shows an exception: {content.type} {content.message}")
            if kind == "alert" and content.format == Alert.ERROR:
                raise self._fault(f"it shows an error: {content.body}")

    def _receive(self, deadline: float) -> ForwardMsg:
        if (seconds := deadline - time.monotonic()) <= 0:
            raise TimeoutError
        data = self._socket.recv(seconds, decode=False)
        message = ForwardMsg.FromString(data)
        match message.WhichOneof("type"):
            case "new_session":
                self._session = message.new_session.initialize.session_id
                self._clear(list(message.metadata.run.fragment_ids))
            case "navigation":
                self._page_hash = message.navigation.page_script_hash
                pages = message.navigation.app_pages
                self.page = next(
                    each.url_pathname for each in pages if each.page_script_hash == self._page_hash
                )
            case "page_not_found":
                raise self._fault("there is no such page")
            case "page_info_changed":
                self.query = message.page_info_changed.query_string
            case "auto_rerun":
                self._timers[message.auto_rerun.fragment_id] = message.auto_rerun.interval
            case "delta" if message.delta.WhichOneof("type") in ("new_element", "add_block"):
                delta = message.delta
                part = delta.new_element if delta.HasField("new_element") else delta.add_block
                if kind := part.WhichOneof("type"):
                    place = tuple(message.metadata.delta_path)
                    self._shown[place] = kind, getattr(part, kind), delta.fragment_id
        return message

    def _clear(self, fragments: list[str]) -> None:
        """What a script run is about to draw again: some fragments, or else the whole page."""
        if fragments:
            self._shown = {at: each for at, each in self._shown.items() if each[2] not in fragments}
        else:
            self._shown, self._timers = {}, {}

    def _fault(self, what: str) -> PageFault:
        return PageFault(f"On /{self.page}?{self.query[:200]}, {what}.\n{self.words[:1500]}")
