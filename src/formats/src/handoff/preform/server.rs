//! PreFormServer, the program behind PreForm's Local API. It is only ever sought on this computer.

use crate::Error;
use crate::error::quoted;
use serde_json::Value;
use std::io::{BufRead, BufReader};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;
use std::{env, thread};

const PROGRAM_VARIABLE: &str = "VOXNEST_PREFORM";
const PORT_VARIABLE: &str = "VOXNEST_PREFORM_PORT";
const READY: &str = "READY FOR INPUT";
const START_TIME: Duration = Duration::from_secs(120);
/// The server itself gives up on a request after this many seconds.
const REQUEST_SECONDS: u64 = 600;

/// Where the server is to be had.
#[derive(Clone, Debug)]
pub(super) enum Address {
    /// One that the user has started.
    Port(u16),
    Program(PathBuf),
}

impl Address {
    pub fn find(port: Option<u16>) -> Result<Self, Error> {
        let variable = |name| env::var_os(name).filter(|value| !value.is_empty());
        if let Some(port) = port {
            return Ok(Self::Port(port));
        }
        if let Some(text) = variable(PORT_VARIABLE) {
            let text = text.to_string_lossy();
            return text.trim().parse().map(Self::Port).map_err(|_| {
                Error::plain(format!("{PORT_VARIABLE} is {}; give a port's number", quoted(&text)))
            });
        }
        variable(PROGRAM_VARIABLE).map(|program| Self::Program(program.into())).ok_or_else(|| {
            Error::plain(format!(
                "PreFormServer is not known; set {PROGRAM_VARIABLE} to its executable, or start it \
                 yourself and give its port with `--preform-port` or {PORT_VARIABLE}"
            ))
        })
    }

    pub fn check(&self) -> Result<(), Error> {
        match self {
            Self::Port(port) => TcpStream::connect((Ipv4Addr::LOCALHOST, *port))
                .map(drop)
                .map_err(|cause| no_answer(*port, cause)),
            Self::Program(program) if program.is_file() => Ok(()),
            Self::Program(program) => Err(cannot_start(program, "it is not a file")),
        }
    }
}

/// A server that this has started ends with it.
pub(super) struct Server {
    port: u16,
    child: Option<Child>,
}

impl Server {
    pub fn at(address: &Address) -> Result<Self, Error> {
        let program = match address {
            Address::Port(port) => return Ok(Self { port: *port, child: None }),
            Address::Program(program) => program,
        };
        let failed = |cause: std::io::Error| cannot_start(program, cause);
        let free = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).and_then(|it| it.local_addr());
        let port = free.map_err(failed)?.port();
        let mut child = Command::new(std::path::absolute(program).map_err(failed)?)
            .args(["--port", &port.to_string()])
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .map_err(failed)?;
        let output = child.stdout.take();
        let server = Self { port, child: Some(child) };
        let (ready, is_ready) = mpsc::channel();
        // It reads on to the end, or the server would stall on a full pipe.
        thread::spawn(move || {
            let lines = output.into_iter().flat_map(|output| BufReader::new(output).split(b'\n'));
            for line in lines.map_while(Result::ok) {
                if String::from_utf8_lossy(&line).contains(READY) {
                    _ = ready.send(());
                }
            }
        });
        let silent = |_| cannot_start(program, format!("it never said `{READY}`"));
        is_ready.recv_timeout(START_TIME).map_err(silent)?;
        Ok(server)
    }

    /// Posts the `body`, or gets if there is none. An answer with no JSON in it is `null`.
    pub fn send(&self, path: &str, body: Option<&Value>) -> Result<Value, Error> {
        let url = format!("http://{}:{}{path}", Ipv4Addr::LOCALHOST, self.port);
        let request = match body {
            Some(body) => minreq::post(url)
                .with_header("Content-Type", "application/json")
                .with_body(body.to_string()),
            None => minreq::get(url),
        };
        let request = request.with_timeout(REQUEST_SECONDS).with_follow_redirects(false);
        let response = request.send().map_err(|cause| no_answer(self.port, cause))?;
        let body: Value = serde_json::from_slice(response.as_bytes()).unwrap_or_default();
        if response.status_code == 200 {
            return Ok(body);
        }
        let cause = body["error"]["message"].as_str().unwrap_or("no reason is given");
        Err(Error::plain(format!(
            "PreForm refused {path} with status {}: {}; {}",
            response.status_code,
            cause.replace(char::is_control, " "),
            super::BY_HAND
        )))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if let Some(child) = &mut self.child {
            _ = child.kill();
            _ = child.wait();
        }
    }
}

fn no_answer(port: u16, cause: impl std::fmt::Display) -> Error {
    Error::plain(format!(
        "PreFormServer does not answer on port {port} of this computer ({cause}); \
         start it with `--port {port}`, and wait for `{READY}`"
    ))
}

fn cannot_start(program: &Path, cause: impl std::fmt::Display) -> Error {
    let cure = format!("set {PROGRAM_VARIABLE} to PreFormServer's executable");
    Error::new(program, format!("it cannot be started: {cause}; {cure}"))
}
