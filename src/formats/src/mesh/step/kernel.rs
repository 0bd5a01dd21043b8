//! OpenCASCADE's module: compiled on its first use, and then kept in the user's cache folder.

use crate::{Error, limits, source};
use occt_wasm::{OcctError, OcctKernel};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::sync::{OnceLock, mpsc};
use std::time::{Duration, Instant};
use std::{env, fs, thread};
use wasmtime::{Cache, CacheConfig, Engine, Module, StoreLimitsBuilder};

/// Names a module to use in place of the built-in one, as its licence asks.
const OTHER_MODULE: &str = "VOXNEST_OCCT_WASM";
const OTHER_CACHE: &str = "VOXNEST_CACHE";
const BETWEEN_REPORTS: Duration = Duration::from_secs(15);

/// A kernel of its own for each file, since one that has failed cannot be trusted.
pub(super) fn start() -> Result<OcctKernel, Error> {
    static MODULE: OnceLock<Result<Module, String>> = OnceLock::new();
    let cannot_start = |cause: &dyn std::fmt::Display| {
        Error::plain(format!("the STEP reader cannot start: {cause}; export it as STL or 3MF"))
    };
    let module = MODULE.get_or_init(load_and_report).as_ref().map_err(|it| cannot_start(it))?;
    let limits = StoreLimitsBuilder::new().memory_size(limits::STEP_MEMORY as usize).build();
    OcctKernel::from_module_with_limiter(module, limits).map_err(|cause| cannot_start(&cause))
}

pub(super) fn failure(cause: OcctError) -> Error {
    let again = "export it again, as STEP or as STL or 3MF";
    Error::plain(match cause {
        OcctError::MemoryLimit { .. } => {
            let limit = limits::in_words(limits::STEP_MEMORY);
            format!("reading it takes more than {limit}; divide it, or give a larger `--tolerance`")
        }
        OcctError::Operation { .. } => format!("it is damaged, or holds no shape; {again}"),
        _ => format!("the STEP reader broke down on it; {again}"),
    })
}

/// Compiles on a pool of its own: a thread of the caller's pool would take up another file while
/// it waits, and that file would wait for this one.
fn load_and_report() -> Result<Module, String> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads());
    let pool = pool.build().map_err(|cause| cause.to_string())?;
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || sender.send(pool.install(load).map_err(|cause| format!("{cause:#}"))));
    let started = Instant::now();
    loop {
        match receiver.recv_timeout(BETWEEN_REPORTS) {
            Err(mpsc::RecvTimeoutError::Timeout) => {
                let seconds = started.elapsed().as_secs();
                source::report_set_up(&format!("still setting up the STEP reader ({seconds} s)"));
            }
            result => return result.map_err(|cause| cause.to_string())?,
        }
    }
}

fn load() -> wasmtime::Result<Module> {
    let cache = cache();
    let mut config = OcctKernel::engine_config();
    config.generate_address_map(false).cache(cache.clone());
    let engine = Engine::new(&config)?;
    let Some(cache) = cache else {
        source::report_set_up(&format!(
            "setting up the STEP reader; set {OTHER_CACHE} to a writable folder to do this only once"
        ));
        return compile(&engine);
    };
    let mut hasher = DefaultHasher::new();
    engine.precompile_compatibility_hash().hash(&mut hasher);
    // In the cache's own folder, its cleaning would remove these.
    let ready = cache.directory().with_file_name(format!("ready-{:x}", hasher.finish()));
    if ready.exists() {
        return compile(&engine);
    }
    source::report_set_up("setting up the STEP reader; this takes a minute or two, only once");
    // Programs that start together wait for the first of them.
    let lock = fs::File::create(ready.with_file_name("lock"));
    lock.as_ref().map(fs::File::lock).ok();
    let module = compile(&engine)?;
    fs::write(ready, "").ok();
    Ok(module)
}

fn compile(engine: &Engine) -> wasmtime::Result<Module> {
    match env::var_os(OTHER_MODULE) {
        Some(path) => Module::from_file(engine, path)
            .map_err(|cause| wasmtime::format_err!("{OTHER_MODULE} names no module ({cause})")),
        None => Ok(OcctKernel::compile(engine)?),
    }
}

fn cache() -> Option<Cache> {
    let usual = || Some(dirs::cache_dir()?.join("voxnest"));
    let folder = env::var_os(OTHER_CACHE).map(PathBuf::from).or_else(usual)?;
    let folder = std::path::absolute(folder.join("step").join("compiled")).ok()?;
    fs::create_dir_all(&folder).ok()?;
    tempfile::tempfile_in(&folder).ok()?;
    let mut config = CacheConfig::new();
    // Compressing it harder would take a core for minutes, in the middle of some later search.
    config.with_directory(folder).with_optimized_compression_usage_counter_threshold(u64::MAX);
    Cache::new(config).ok()
}
