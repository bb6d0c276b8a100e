//! The protocol's life cycle, the documents, and the queues of the two workers.

use std::collections::{HashMap, VecDeque};
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;
use std::time::{Duration, Instant};

use lsp_server::{Message, Notification, RequestId, Response};
use lsp_types::{
    DidCloseTextDocumentParams, DidOpenTextDocumentParams, PublishDiagnosticsParams, Uri,
    VersionedTextDocumentIdentifier,
};
use process_alive::State;
use serde_json::{Value, from_value, json};

use super::findings::{APPLY, Finding, Report};
use super::input::Input;
use super::rpc::{Answer, Reason, Refusal, Request};
use super::worker::{self, Done, Job, Jobs};
use super::workspace::{Spare, Workspace};
use super::{Subject, capabilities, uri};

/// A lone edit is checked at once. One that comes before the last was checked is part of a burst, which
/// is checked after this much quiet.
const QUIET: Duration = Duration::from_millis(15);
/// How often files are compared with the disk. Not every client can watch them.
const POLL: Duration = Duration::from_millis(300);
/// How long a shutdown waits for work that was asked for before it.
const PATIENCE: Duration = Duration::from_secs(2);

const CHECKER: usize = 0;
const ANSWERER: usize = 1;

enum Event {
    /// With whether more has already come.
    Message(Result<Message, String>, bool),
    /// With its error, if it was not a proper end.
    EndOfInput(Option<io::Error>),
    Done(usize, Done),
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    New,
    Running,
    ShutDown,
}

/// A worker, and what waits for it.
struct Lane {
    jobs: Jobs,
    /// Each with the texts as they were when it came.
    queue: VecDeque<(Job, Workspace)>,
    is_busy: bool,
    /// The id of the request that it is working on, unless that has been cancelled.
    owed: Option<RequestId>,
}

/// What the editor shows for a file.
#[derive(PartialEq)]
struct Shown {
    /// Of the document, if it is open.
    revision: Option<u64>,
    findings: Arc<[Finding]>,
}

struct Server<'a> {
    subject: &'a dyn Subject,
    out: &'a mut dyn Write,
    events: Receiver<Event>,
    /// Messages that came while a shutdown was waiting.
    deferred: VecDeque<Event>,
    lanes: [Lane; 2],
    phase: Phase,
    workspace: Workspace,
    spare: Spare,
    /// When the check is to start that the last edit calls for.
    check_at: Option<Instant>,
    poll_at: Instant,
    /// Of the last report.
    checked_revision: u64,
    generation: u64,
    trouble: Option<String>,
    shown: HashMap<Uri, Shown>,
    /// The process of the client, which the server must not outlive.
    client: Option<u32>,
    /// How many requests the client has been sent.
    asked: i32,
}

/// Serves standard input until the client leaves. Returns whether it asked for a shutdown first.
pub fn serve(
    subject: Arc<dyn Subject>,
    client: Option<u32>,
    out: &mut dyn Write,
) -> io::Result<bool> {
    let (sender, events) = channel();
    let lanes = [
        Lane::new(CHECKER, &subject, sender.clone())?,
        Lane::new(ANSWERER, &subject, sender.clone())?,
    ];
    thread::Builder::new().spawn(move || {
        let mut input = Input::new(io::stdin());
        let error = loop {
            match input.next() {
                Ok(Some(message)) => _ = sender.send(Event::Message(message, input.has_more())),
                end => break end.err(),
            }
        };
        _ = sender.send(Event::EndOfInput(error));
    })?;
    let mut server = Server {
        subject: &*subject,
        out,
        events,
        deferred: VecDeque::new(),
        lanes,
        phase: Phase::New,
        workspace: Workspace::default(),
        spare: None,
        check_at: None,
        poll_at: Instant::now(),
        checked_revision: 0,
        generation: 0,
        trouble: None,
        shown: HashMap::new(),
        client: client.filter(is_alive),
        asked: 0,
    };
    server.serve()?;
    Ok(server.phase == Phase::ShutDown)
}

/// A process that is out of sight from the start, as from a container, is not watched.
fn is_alive(process: &u32) -> bool {
    process_alive::state((*process).into()) != State::Dead
}

impl Lane {
    fn new(index: usize, subject: &Arc<dyn Subject>, events: Sender<Event>) -> io::Result<Self> {
        let tell = move |done| _ = events.send(Event::Done(index, done));
        Ok(Self {
            jobs: worker::spawn(Arc::clone(subject), tell)?,
            queue: VecDeque::new(),
            is_busy: false,
            owed: None,
        })
    }

    fn is_idle(&self) -> bool {
        !self.is_busy && self.queue.is_empty()
    }

    fn advance(&mut self) {
        if !self.is_busy
            && let Some((job, workspace)) = self.queue.pop_front()
        {
            self.is_busy = true;
            self.owed = job_id(&job).cloned();
            _ = self.jobs.send((job, workspace));
        }
    }

    /// Gives up the requests that are `chosen`, and returns their ids.
    fn cancel(&mut self, chosen: impl Fn(&RequestId) -> bool) -> Vec<RequestId> {
        let mut ids = Vec::from_iter(self.owed.take_if(|id| chosen(id)));
        self.queue.retain(|(job, _)| {
            let id = job_id(job).filter(|id| chosen(id));
            ids.extend(id.cloned());
            id.is_none()
        });
        ids
    }
}

fn job_id(job: &Job) -> Option<&RequestId> {
    match job {
        Job::Answer(request) => Some(&request.id),
        _ => None,
    }
}

impl Server<'_> {
    fn serve(&mut self) -> io::Result<()> {
        while self.client.as_ref().is_none_or(is_alive) {
            // Work starts only once all that has come is read, so that none starts on an old text.
            let waiting = self.deferred.pop_front();
            let event = waiting.or_else(|| self.events.try_recv().ok()).or_else(|| {
                let pause = self.start_work();
                self.events.recv_timeout(pause).ok()
            });
            match event {
                None => {}
                Some(Event::Done(lane, done)) => self.finish(lane, done)?,
                Some(Event::EndOfInput(error)) => {
                    self.wind_down()?;
                    return error.map_or(Ok(()), |error| self.give_up(&error));
                }
                Some(Event::Message(Ok(Message::Notification(notice)), has_more)) => {
                    if notice.method == "exit" {
                        return self.wind_down();
                    }
                    self.notice(&notice.method, notice.params, has_more)?;
                }
                Some(Event::Message(Ok(Message::Request(request)), _)) => {
                    let lsp_server::Request { id, method, params } = request;
                    self.request(Request { id, method, params })?;
                }
                Some(Event::Message(Ok(Message::Response(_)), _)) => {}
                Some(Event::Message(Err(why), _)) => self.refuse_unread(&why)?,
            }
        }
        Ok(())
    }

    /// To go on after a lost edit would leave the two sides with different texts. The editor can start a new server.
    fn give_up(&mut self, error: &io::Error) -> io::Result<()> {
        let message = format!("the server ends, since the editor's stream is broken: {error}");
        _ = writeln!(io::stderr(), "error: {message}");
        self.tell(
            "window/showMessage",
            json!({ "type": 1, "message": message }),
        )
    }

    /// Returns how long nothing more is due.
    fn start_work(&mut self) -> Duration {
        let now = Instant::now();
        let mut pause = POLL;
        if self.phase == Phase::Running && self.lanes[CHECKER].is_idle() {
            let due = self.check_at.unwrap_or(self.poll_at);
            if due <= now {
                let job = self.check_at.take().map_or(Job::Poll, |_| Job::Check);
                self.enqueue(CHECKER, job);
                self.poll_at = now + POLL;
            } else {
                pause = due - now;
            }
        }
        self.lanes.iter_mut().for_each(Lane::advance);
        pause
    }

    fn enqueue(&mut self, lane: usize, job: Job) {
        let snapshot = self.workspace.clone();
        self.lanes[lane].queue.push_back((job, snapshot));
    }

    /// Finishes what has been asked for, as far as patience lasts.
    fn wind_down(&mut self) -> io::Result<()> {
        if self.phase != Phase::Running {
            return Ok(());
        } else if self.check_at.take().is_some() {
            self.enqueue(CHECKER, Job::Check);
        }
        let deadline = Instant::now() + PATIENCE;
        while !self.lanes.iter().all(Lane::is_idle) {
            self.lanes.iter_mut().for_each(Lane::advance);
            let rest = deadline.saturating_duration_since(Instant::now());
            match self.events.recv_timeout(rest) {
                Ok(Event::Done(lane, done)) => self.finish(lane, done)?,
                Ok(event) => self.deferred.push_back(event),
                Err(_) => break,
            }
        }
        self.cancel(|_| true)
    }

    fn request(&mut self, request: Request) -> io::Result<()> {
        let refuse = |reason, why: &str| Err(Refusal(reason, why.into()));
        let answer = match (self.phase, &request.method[..]) {
            (Phase::New, "initialize") => Ok(self.initialize(&request.params)),
            (Phase::New, _) => refuse(
                Reason::ServerNotInitialized,
                "`initialize` has to come first",
            ),
            (Phase::ShutDown, _) => refuse(Reason::InvalidRequest, "the server is shut down"),
            (_, "initialize") => refuse(Reason::InvalidRequest, "the server is already running"),
            (_, "shutdown") => {
                self.wind_down()?;
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            (_, "workspace/executeCommand") => match &request.params["arguments"][0] {
                edit if request.params["command"] == APPLY && edit.is_object() => {
                    self.ask("workspace/applyEdit", json!({ "edit": edit }))?;
                    Ok(Value::Null)
                }
                _ => refuse(Reason::InvalidParams, "this server has no such command"),
            },
            _ => {
                let lane = if worker::needs_check(&request) {
                    CHECKER
                } else {
                    ANSWERER
                };
                self.enqueue(lane, Job::Answer(request));
                return Ok(());
            }
        };
        self.respond(&request.id, answer)
    }

    /// Reads only what it needs, so that a field which a client gets wrong does no harm.
    fn initialize(&mut self, params: &Value) -> Value {
        self.phase = Phase::Running;
        self.check_at = Some(Instant::now());
        self.workspace.capabilities = Arc::new(params["capabilities"].clone());
        let mut folders = folder_paths(&params["workspaceFolders"]);
        if folders.is_empty() {
            folders = folder_paths(&json!([{ "uri": params["rootUri"] }]));
        }
        self.workspace.folders = Arc::new(folders);
        let process = from_value(params["processId"].clone()).ok();
        self.client = process.filter(is_alive).or(self.client);
        json!({
            "capabilities": capabilities(self.subject, &self.workspace),
            "serverInfo": { "name": self.subject.name() },
        })
    }

    fn notice(&mut self, method: &str, params: Value, has_more: bool) -> io::Result<()> {
        if self.phase != Phase::Running {
            return Ok(());
        } else if method == "$/cancelRequest" {
            return self.cancel(|id| json!(id) == params["id"]);
        }
        let revision = self.workspace.revision;
        if let Err(error) = self.apply(method, params) {
            let message = format!("`{method}` is ignored: {error}");
            let log = json!({ "type": 1, "message": message });
            return self.tell("window/logMessage", log);
        }
        if self.workspace.revision != revision {
            let is_burst = has_more || self.checked_revision != revision;
            self.check_at = Some(Instant::now() + if is_burst { QUIET } else { Duration::ZERO });
        }
        Ok(())
    }

    fn apply(&mut self, method: &str, mut params: Value) -> serde_json::Result<()> {
        let workspace = &mut self.workspace;
        match method {
            "textDocument/didOpen" => {
                let opened = from_value::<DidOpenTextDocumentParams>(params)?.text_document;
                workspace.open(opened.uri, opened.version, opened.text);
            }
            "textDocument/didChange" if params.is_object() => {
                let changed: VersionedTextDocumentIdentifier =
                    from_value(params["textDocument"].take())?;
                let changes = from_value(params["contentChanges"].take())?;
                workspace.edit(
                    &changed.text_document_identifier.uri,
                    changed.version,
                    changes,
                    &mut self.spare,
                );
            }
            "textDocument/didClose" => {
                let closed = from_value::<DidCloseTextDocumentParams>(params)?.text_document;
                workspace.close(&closed.uri);
                self.spare = None;
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => workspace.touch_disk(),
            "workspace/didChangeWorkspaceFolders" => {
                let removed = folder_paths(&params["event"]["removed"]);
                let folders = Arc::make_mut(&mut workspace.folders);
                folders.retain(|folder| !removed.contains(folder));
                folders.extend(folder_paths(&params["event"]["added"]));
                workspace.touch_disk();
            }
            _ => {}
        }
        Ok(())
    }

    fn cancel(&mut self, chosen: impl Fn(&RequestId) -> bool) -> io::Result<()> {
        let ids = self.lanes.each_mut().map(|lane| lane.cancel(&chosen));
        ids.iter().flatten().try_for_each(|id| {
            let refusal = Refusal(Reason::RequestCanceled, "the request was cancelled".into());
            self.respond(id, Err(refusal))
        })
    }

    fn finish(&mut self, lane: usize, done: Done) -> io::Result<()> {
        self.lanes[lane].is_busy = false;
        match (done, self.lanes[lane].owed.take()) {
            (Done::Answer(answer), Some(id)) => self.respond(&id, answer),
            // A report on older texts is dropped: the edit since then has called for another.
            (Done::Report(report, revision), _)
                if revision == self.workspace.revision && self.phase == Phase::Running =>
            {
                self.checked_revision = revision;
                self.publish(report)
            }
            _ => Ok(()),
        }
    }

    /// Tells the editor what differs from what it shows. An edited document always gets word.
    fn publish(&mut self, mut report: Report) -> io::Result<()> {
        if report.trouble != self.trouble {
            self.trouble = report.trouble;
            if let Some(message) = &self.trouble {
                let alert = json!({ "type": 1, "message": message });
                self.tell("window/showMessage", alert)?;
            }
        }
        let is_new_language = report.generation != self.generation;
        let open = self.workspace.documents().map(|document| &document.uri);
        for uri in open.chain(self.shown.keys()) {
            report.findings.entry(uri.clone()).or_default();
        }
        let mut all = Vec::from_iter(report.findings);
        all.sort_by(|(a, _), (b, _)| a.0.cmp(&b.0));
        for (uri, findings) in all {
            self.show(uri, findings, is_new_language)?;
        }
        if is_new_language {
            let is_first = std::mem::replace(&mut self.generation, report.generation) == 0;
            let capability = "/workspace/semanticTokens/refreshSupport";
            if !is_first && *self.workspace.capability(capability) == true {
                self.ask("workspace/semanticTokens/refresh", Value::Null)?;
            }
        }
        Ok(())
    }

    fn show(&mut self, uri: Uri, findings: Arc<[Finding]>, is_forced: bool) -> io::Result<()> {
        let document = self.workspace.documents().find(|it| it.uri == uri);
        let version = document.map(|document| document.version);
        let revision = document.map(|document| document.revision);
        let new = Shown { revision, findings };
        let is_blank = new.revision.is_none() && new.findings.is_empty();
        let old = self.shown.remove(&uri);
        if old.map_or(!is_blank, |old| is_forced || old != new) {
            let params = PublishDiagnosticsParams {
                uri: uri.clone(),
                version,
                diagnostics: new
                    .findings
                    .iter()
                    .map(|it| it.diagnostic.clone())
                    .collect(),
            };
            self.tell("textDocument/publishDiagnostics", json!(params))?;
        }
        self.shown.extend((!is_blank).then_some((uri, new)));
        Ok(())
    }

    fn respond(&mut self, id: &RequestId, answer: Answer) -> io::Result<()> {
        self.send(match answer {
            Ok(result) => Response {
                id: id.clone(),
                response_result: Ok(result),
            },
            Err(Refusal(reason, why)) => Response::new_err(id.clone(), reason as i32, why),
        })
    }

    /// The answer to a message that cannot be read has null for its id, which a `Response` cannot.
    fn refuse_unread(&mut self, why: &str) -> io::Result<()> {
        let error = json!({ "code": Reason::ParseError as i32, "message": why });
        let body = json!({ "jsonrpc": "2.0", "id": null, "error": error }).to_string();
        write!(self.out, "Content-Length: {}\r\n\r\n{body}", body.len())?;
        self.out.flush()
    }

    fn tell(&mut self, method: &str, params: Value) -> io::Result<()> {
        let method = method.into();
        self.send(Notification { method, params })
    }

    /// No answer is waited for.
    fn ask(&mut self, method: &str, params: Value) -> io::Result<()> {
        self.asked = self.asked.wrapping_add(1);
        self.send(lsp_server::Request::new(
            self.asked.into(),
            method.into(),
            params,
        ))
    }

    fn send(&mut self, message: impl Into<Message>) -> io::Result<()> {
        message.into().write(&mut self.out)
    }
}

fn folder_paths(folders: &Value) -> Vec<std::path::PathBuf> {
    let folders = folders.as_array().into_iter().flatten();
    let uris = folders.filter_map(|folder| folder["uri"].as_str());
    uris.map(|it| uri::to_path(&it.into())).collect()
}
