//! Where threads or memory are scarce, the work goes on with what there is.
//!
//! Each check runs in a process of its own, since limits hold for a whole process.

use std::io::{self, Write};
use std::process::Command;

use huffpipe::{Options, parallel, write};

use crate::mixed;

const THREADS: usize = 8;
/// More segments than the threads hold at once, which together are more than the tighter limits.
const CONTENT_MIB: usize = 80;

/// Runs `round_trip` in a new process, after the shell command `restriction`.
#[track_caller]
fn assert_round_trip_under(restriction: &str) {
    let script = format!("{restriction} && exec \"$0\" --ignored --exact scarcity::round_trip");
    let program = std::env::current_exe().unwrap();
    let output = Command::new("sh").args(["-c", &script]).arg(program).output().unwrap();
    let said = String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && said.contains("1 passed"), "{restriction}: {said}");
}

/// Keeps a checksum of what is written to it.
#[derive(Default)]
struct Digest(crc32fast::Hasher);

impl Write for Digest {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.0.update(buf);
        Ok(buf.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
#[ignore = "the other checks run it under their limits"]
fn round_trip() -> io::Result<()> {
    let piece = mixed(1 << 20);
    let send = |writer: &mut dyn Write| (0..CONTENT_MIB).try_for_each(|_| writer.write_all(&piece));

    let mut plain = write::Encoder::with_options(Digest::default(), Options::default());
    let mut threaded = parallel::Encoder::new(Digest::default(), THREADS);
    send(&mut plain).and(send(&mut threaded))?;
    assert_eq!(threaded.finish()?.0.finalize(), plain.finish()?.0.finalize());

    let mut content = Digest::default();
    let mut both = write::Encoder::new(parallel::Decoder::new(Digest::default(), THREADS));
    send(&mut content).and(send(&mut both))?;
    assert_eq!(both.finish()?.finish()?.0.finalize(), content.0.finalize());
    Ok(())
}

/// No system has room for such a stack. A limit on processes would not bind root.
#[cfg(target_pointer_width = "64")]
#[test]
fn the_calling_thread_does_the_work_where_no_other_can_start() {
    assert_round_trip_under(&format!("export RUST_MIN_STACK={}", 1u64 << 60));
}

#[test]
fn a_limit_on_memory_means_fewer_threads() {
    for limit in ["-v 30000", "-v 330000", "-d 20000"] {
        assert_round_trip_under(&format!("ulimit {limit}"));
    }
}
