//! The app on a virtual display of its own, with a mouse and a keyboard.

use crate::support::{Run, Shop};
use std::{
    cell::Cell,
    io::{BufRead, BufReader},
    process::{Child, Command, Stdio},
    sync::mpsc::{Receiver, channel},
    time::Duration,
};

/// Only ends a test that hangs. No step takes a tenth of it.
const PATIENCE: Duration = Duration::from_secs(300);

/// Does not outlive its test.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

/// A test without its tools has checked nothing, so it fails.
#[track_caller]
pub fn require(tools: &[&str]) {
    let path = std::env::var_os("PATH").unwrap_or_default();
    for tool in tools {
        assert!(
            std::env::split_paths(&path).any(|folder| folder.join(tool).is_file()),
            "{tool} is absent; run scripts/setup, or leave these tests out with `--skip app::`"
        );
    }
}

/// The name of the compositor's socket.
const WAYLAND: &str = "wayland-test";

/// Its fields end in this order.
pub struct Window {
    app: Process,
    _compositor: Option<Process>,
    _screen: Process,
    display: String,
    log: Receiver<String>,
    clicks: Cell<u32>,
}

/// Starts Xvfb, and gives its display's name.
fn screen() -> (Process, String) {
    require(&["Xvfb", "xdotool"]);
    let mut screen = Command::new("Xvfb");
    screen.args(["-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1280x800x24"]);
    let mut screen = Process(screen.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
    let number = BufReader::new(screen.0.stdout.as_mut().unwrap()).lines().next();
    (screen, format!(":{}", number.unwrap().unwrap()))
}

/// Starts a program, and gives the lines of its standard error.
fn follow(command: &mut Command) -> (Process, Receiver<String>) {
    let mut process = Process(command.stderr(Stdio::piped()).spawn().unwrap());
    let lines = BufReader::new(process.0.stderr.take().unwrap()).lines();
    let (sender, log) = channel();
    // It reads on when nobody listens, so that the program can go on writing.
    std::thread::spawn(move || lines.map_while(Result::ok).for_each(|line| _ = sender.send(line)));
    (process, log)
}

#[track_caller]
fn wait_for(log: &Receiver<String>, words: &str) {
    loop {
        let Ok(line) = log.recv_timeout(PATIENCE) else { panic!("it never said {words:?}") };
        println!("{line}");
        if line.contains(words) {
            return;
        }
    }
}

fn app(shop: &Shop, arguments: &str) -> Command {
    let mut app = shop.command(arguments);
    app.env("XDG_RUNTIME_DIR", shop.path("")).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
    app.env("VOXNEST_STATE", shop.path("state")).env("VOXNEST_DIALOGS", "own");
    app.env("VOXNEST_PRUSA", shop.path("slicer")).env("WINIT_X11_SCALE_FACTOR", "1");
    app.env("NO_COLOR", "1");
    app.env("RUST_LOG", "off,voxnest_app=info,bevy_render=error,bevy_winit=error");
    app
}

/// Makes a command a client of the compositor that [`Window::on_wayland`] starts.
pub fn as_wayland_client<'a>(command: &'a mut Command, shop: &Shop) -> &'a mut Command {
    command.env("XDG_RUNTIME_DIR", shop.path("")).env("WAYLAND_DISPLAY", WAYLAND)
}

impl Window {
    /// The window is 1280 × 800, at the screen's corner.
    pub fn open(shop: &Shop, arguments: &str) -> Self {
        let (screen, display) = screen();
        let (app, log) = follow(app(shop, arguments).env("DISPLAY", &display));
        let window =
            Self { app, _compositor: None, _screen: screen, display, log, clicks: Cell::new(0) };
        window.expect("at rest");
        // With no window manager, nothing else gives it the keyboard.
        window.act("search --onlyvisible --name voxnest windowfocus --sync");
        window
    }

    /// Under Weston, which gets the mouse and the keys from the screen. The app knows only Weston,
    /// and logs all that it tells it.
    pub fn on_wayland(shop: &Shop, arguments: &str) -> Self {
        require(&["weston"]);
        let (screen, display) = screen();
        let mut weston = Command::new("weston");
        // Not `--use-pixman`: in Weston 10 that can crash while a window's frame is redrawn.
        weston.args(["--backend=x11-backend.so", "--no-config", "--idle-time=0"]);
        weston.args(["--width=1280", "--height=800", &format!("--socket={WAYLAND}")]);
        weston.env("DISPLAY", &display).env("XDG_RUNTIME_DIR", shop.path(""));
        let (compositor, news) = follow(&mut weston);
        wait_for(&news, "launching");
        let mut app = app(shop, arguments);
        let (app, log) = follow(as_wayland_client(&mut app, shop).env("WAYLAND_DEBUG", "client"));
        Self {
            app,
            _compositor: Some(compositor),
            _screen: screen,
            display,
            log,
            clicks: Cell::new(0),
        }
    }

    /// Runs xdotool with these words.
    pub fn act(&self, line: &str) -> &Self {
        println!("> {line}");
        Run::of(Command::new("xdotool").args(line.split(' ')).env("DISPLAY", &self.display))
            .exits(0);
        self
    }

    pub fn click(&self, [x, y]: [u32; 2]) -> &Self {
        self.clicks.set(self.clicks.get() + 1);
        self.act(&format!("mousemove {x} {y} click 1"))
    }

    /// Takes a copy to another bed. It waits at each step, as a hand is slower than the window.
    pub fn drag(&self, [x, y]: [u32; 2], [to_x, to_y]: [u32; 2]) -> &Self {
        self.clicks.set(self.clicks.get() + 1);
        self.act(&format!("mousemove {x} {y} key shift")).expect("at rest");
        self.act("mousedown 1").expect("at rest");
        self.act(&format!("mousemove {to_x} {to_y}")).see("carries over bed").act("mouseup 1")
    }

    /// Opens a menu, and clicks an entry once it shows.
    pub fn choose(&self, menu: [u32; 2], entry: [u32; 2]) -> &Self {
        self.click(menu).expect(&format!("at rest after {} clicks", self.clicks.get())).click(entry)
    }

    pub fn key(&self, keys: &str) -> &Self {
        self.act(&format!("key {keys}"))
    }

    /// Answers the file dialog.
    pub fn name(&self, file: &str) -> &Self {
        self.expect("asks").act(&format!("type {file}")).key("Return")
    }

    /// Waits for the next line of the app's log that has these words.
    #[track_caller]
    pub fn expect(&self, words: &str) -> &Self {
        wait_for(&self.log, words);
        self
    }

    /// Also waits until the window shows the outcome.
    #[track_caller]
    pub fn see(&self, words: &str) -> &Self {
        self.expect(words).expect("at rest")
    }

    pub fn exit_status(mut self) -> Option<i32> {
        self.expect("quits");
        self.app.0.wait().unwrap().code()
    }
}
