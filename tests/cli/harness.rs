//! Starts the command in a folder of its own, and never waits for it without a limit.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use huffpipe::Options;
use serde_json::Value;
use tempfile::TempDir;

pub const HUFFPIPE: &str = env!("CARGO_BIN_EXE_huffpipe");
/// Only a hang takes this long, even on a busy machine.
pub const PATIENCE: Duration = Duration::from_secs(60);
/// How long to watch for something that must not happen.
pub const A_WHILE: Duration = Duration::from_millis(400);

pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn with(files: &[(&str, &[u8])]) -> Self {
        let sandbox = Self::new();
        files.iter().for_each(|(name, content)| sandbox.write(name, content));
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, content: &[u8]) {
        fs::create_dir_all(self.path(&name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Everything in the folder and below it but folders, sorted.
    pub fn names(&self) -> Vec<String> {
        let entries = walkdir::WalkDir::new(self.0.path()).sort_by_file_name().into_iter();
        let files = entries.flatten().filter(|entry| !entry.file_type().is_dir());
        let relative = |path: &Path| path.strip_prefix(&self.0).unwrap().display().to_string();
        files.map(|entry| relative(entry.path()).replace('\\', "/")).collect()
    }

    /// `program` in this folder, with pipes for its three streams.
    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.0);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn command(&self, args: &str) -> Command {
        let mut command = self.program(HUFFPIPE);
        command.args(args.split_whitespace());
        command
    }

    pub fn start(&self, args: &str) -> Running {
        Running::start(&mut self.command(args))
    }

    pub fn run(&self, args: &str) -> Ended {
        self.filter(args, b"")
    }

    pub fn filter(&self, args: &str, input: &[u8]) -> Ended {
        self.start(args).feed(input)
    }

    /// Starts the command with `--listen 0`, and gives the port that the system chose.
    pub fn listen(&self, flags: &str) -> (Running, u16) {
        let listener = self.start(&format!("--listen 0 {flags}"));
        let port = listener.port();
        (listener, port)
    }

    /// Starts a script as a user whom permissions and limits bind, in a folder open to everyone.
    #[cfg(target_os = "linux")]
    pub fn unprivileged(&self, prelude: &str, script: &str) -> Running {
        use std::os::unix::fs::PermissionsExt;
        fs::set_permissions(self.0.path(), fs::Permissions::from_mode(0o777)).unwrap();
        let is_root = rustix::process::getuid().is_root();
        let user = if is_root { "setpriv --reuid 65534 --regid 65534 --clear-groups" } else { "" };
        // Through a descriptor, since that user may not reach the build folder.
        let outer = format!(
            r#"exec 9<"$HUFFPIPE" && {prelude} && HUFFPIPE=/proc/self/fd/9 exec {user} sh -c "$0""#
        );
        Running::start(self.program("sh").args(["-c", &outer, script]).env("HUFFPIPE", HUFFPIPE))
    }

    /// Starts a script in which `$HUFFPIPE` is the command.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Running {
        Running::start(self.program("sh").args(["-c", script]).env("HUFFPIPE", HUFFPIPE))
    }
}

/// The start of a command line that runs the rest in new namespaces, if the system gives this user any.
#[cfg(target_os = "linux")]
pub fn unshare(flags: &str) -> Option<String> {
    let works =
        |line: &String| Sandbox::new().shell(&format!("{line} true")).wait().status.success();
    let found =
        ["unshare", "unshare -r"].map(|way| format!("{way} {flags}")).into_iter().find(works);
    if found.is_none() {
        cannot_test(&format!("`unshare {flags}` is refused"));
    }
    found
}

/// Says past the capture of output that a test has checked less than it should. With
/// `HUFFPIPE_NO_SKIPS` set, that is a failure.
#[cfg(target_os = "linux")]
pub fn cannot_test(reason: &str) {
    assert!(std::env::var_os("HUFFPIPE_NO_SKIPS").is_none(), "{reason}");
    let test = thread::current();
    let _ = writeln!(std::io::stderr(), "NOT CHECKED: {}: {reason}", test.name().unwrap_or("?"));
}

/// Runs the command where no file is involved.
pub fn filter(args: &str, input: &[u8]) -> Ended {
    Sandbox::new().filter(args, input)
}

pub fn packed(content: &[u8]) -> Vec<u8> {
    packed_with(content, Options::default())
}

pub fn packed_with(content: &[u8], options: Options) -> Vec<u8> {
    huffpipe::compress(content, &options).unwrap()
}

pub fn unpacked(stream: &[u8]) -> Vec<u8> {
    huffpipe::decompress(stream).unwrap()
}

/// The start of a stream, which decodes to `content` and goes on.
pub fn unfinished(content: &[u8]) -> Vec<u8> {
    let mut encoder = huffpipe::write::Encoder::new(Vec::new());
    encoder.write_all(content).and_then(|()| encoder.flush()).unwrap();
    encoder.into_inner()
}

/// A connection on loopback that fails where it would hang.
pub fn connect(port: u16) -> TcpStream {
    patient(TcpStream::connect(("127.0.0.1", port)).unwrap())
}

/// A server on a port that the system chooses.
pub struct Server(TcpListener);

impl Server {
    pub fn new() -> Self {
        Self::at("127.0.0.1:0")
    }

    pub fn at(address: &str) -> Self {
        let listener = TcpListener::bind(address).unwrap();
        // The standard backlog drops some of a burst of clients.
        socket2::SockRef::from(&listener).listen(2048).unwrap();
        listener.set_nonblocking(true).unwrap();
        Self(listener)
    }

    pub fn port(&self) -> u16 {
        self.0.local_addr().unwrap().port()
    }

    #[cfg(target_os = "linux")]
    pub fn has_client(&self) -> bool {
        self.0.accept().is_ok()
    }

    pub fn accept(&self) -> TcpStream {
        patient(wait_until("a client connects", || self.0.accept().ok()).0)
    }
}

fn patient(socket: TcpStream) -> TcpStream {
    socket.set_nonblocking(false).unwrap();
    socket.set_read_timeout(Some(PATIENCE)).and(socket.set_write_timeout(Some(PATIENCE))).unwrap();
    socket
}

/// All that comes before a clean end.
#[track_caller]
pub fn read_all(mut socket: &TcpStream) -> Vec<u8> {
    let mut bytes = Vec::new();
    socket.read_to_end(&mut bytes).unwrap();
    bytes
}

/// Closes as a process does that dies.
pub fn reset(socket: TcpStream) {
    socket2::SockRef::from(&socket).set_linger(Some(Duration::ZERO)).unwrap();
}

pub fn wait_until<T>(what: &str, mut poll: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(result) = poll() {
            return result;
        }
        assert!(start.elapsed() < PATIENCE, "waited in vain until {what}");
        thread::sleep(Duration::from_millis(2));
    }
}

/// A process, which is killed when this is dropped.
pub struct Running {
    pub child: Child,
    stdin: Option<ChildStdin>,
    stdout: Receiver<Vec<u8>>,
    stderr: Receiver<String>,
}

impl Running {
    pub fn start(command: &mut Command) -> Self {
        let mut child = command.spawn().unwrap();
        let ((pieces, stdout), (lines, stderr)) = (mpsc::channel(), mpsc::channel());
        if let Some(mut pipe) = child.stdout.take() {
            thread::spawn(move || {
                let mut buffer = vec![0; 1 << 16];
                while let Ok(count @ 1..) = pipe.read(&mut buffer) {
                    let _ = pieces.send(buffer[..count].to_vec());
                }
            });
        }
        if let Some(pipe) = child.stderr.take().map(BufReader::new) {
            thread::spawn(move || pipe.lines().try_for_each(|line| lines.send(line.unwrap())));
        }
        Self { stdin: child.stdin.take(), child, stdout, stderr }
    }

    pub fn send(&mut self, bytes: &[u8]) {
        self.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn close_stdin(&mut self) {
        self.stdin = None;
    }

    /// The next piece of stdout; `None` if it stays silent for `limit`, or has ended.
    pub fn output_within(&self, limit: Duration) -> Option<Vec<u8>> {
        self.stdout.recv_timeout(limit).ok()
    }

    #[track_caller]
    pub fn expect_output(&self, expected: &[u8]) {
        let mut output = Vec::new();
        while output.len() < expected.len() {
            output.extend(self.output_within(PATIENCE).expect("more output"));
        }
        assert!(output == expected, "got {}", String::from_utf8_lossy(&output));
    }

    #[cfg(unix)]
    pub fn expect_end_of_output(&self) {
        assert_eq!(self.stdout.recv_timeout(PATIENCE), Err(mpsc::RecvTimeoutError::Disconnected));
    }

    pub fn next_message(&self) -> String {
        self.stderr.recv_timeout(PATIENCE).expect("a line on stderr")
    }

    /// Reads the port from the next message.
    pub fn port(&self) -> u16 {
        let message = self.next_message();
        message.strip_prefix("huffpipe: listening on 127.0.0.1:").expect(&message).parse().unwrap()
    }

    /// Waits until an output file is in the making, and gives a path that leads to it.
    #[cfg(unix)]
    pub fn staged_file(&self, sandbox: &Sandbox) -> PathBuf {
        wait_until("the output is open", || {
            let named = sandbox.names().into_iter().find(|name| name.starts_with(".huffpipe-"));
            let open = fs::read_dir(format!("/proc/{}/fd", self.child.id())).into_iter().flatten();
            let is_nameless = |path: &PathBuf| {
                fs::read_link(path).is_ok_and(|file| file.to_string_lossy().ends_with("(deleted)"))
            };
            let nameless = open.flatten().map(|entry| entry.path()).find(is_nameless);
            named.map(|name| sandbox.path(name)).or(nameless)
        })
    }

    /// Stops it as a service manager would, and waits for its end.
    #[cfg(unix)]
    pub fn terminate(self) -> Ended {
        self.signal(rustix::process::Signal::TERM);
        self.wait()
    }

    #[cfg(unix)]
    pub fn signal(&self, signal: rustix::process::Signal) {
        rustix::process::kill_process(rustix::process::Pid::from_child(&self.child), signal)
            .unwrap();
    }

    /// Gives the rest of stdin, and waits for the end.
    pub fn feed(mut self, input: &[u8]) -> Ended {
        let (stdin, input) = (self.stdin.take(), input.to_vec());
        // A process that fails does not read all of it.
        thread::spawn(move || stdin.map(|mut stdin| stdin.write_all(&input)));
        self.wait()
    }

    /// Waits for the end with stdin still open.
    pub fn wait(mut self) -> Ended {
        let status = wait_until("the process ends", || self.child.try_wait().unwrap());
        let stderr = self.stderr.iter().map(|line| line + "\n").collect();
        Ended { status, stdout: Vec::from_iter(&self.stdout).concat(), stderr }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[must_use]
pub struct Ended {
    pub status: ExitStatus,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Ended {
    /// Requires status 0 and no message. Gives stdout, as the next three do.
    #[track_caller]
    pub fn silently(self) -> Vec<u8> {
        assert_eq!(self.stderr, "");
        self.saying("")
    }

    /// Requires status 0 and `message` on stderr.
    #[track_caller]
    pub fn saying(self, message: &str) -> Vec<u8> {
        self.with_status(0, message)
    }

    #[track_caller]
    pub fn failing(self, message: &str) -> Vec<u8> {
        self.with_status(1, message)
    }

    #[track_caller]
    pub fn with_status(self, status: i32, message: &str) -> Vec<u8> {
        assert_eq!(self.status.code(), Some(status), "{}", self.stderr);
        assert!(self.stderr.contains(message), "no {message:?} in {:?}", self.stderr);
        self.stdout
    }
}

pub fn text(stdout: Vec<u8>) -> String {
    String::from_utf8(stdout).unwrap()
}

pub fn json(stdout: Vec<u8>) -> Value {
    serde_json::from_slice(&stdout).unwrap()
}
