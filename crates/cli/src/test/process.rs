//! Runs a command to its end, within limits on time and output.

use std::io::{self, Read, Write};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use extla_source::decode::describe;

/// The most that a test may write to each of its streams.
const MOST_OUTPUT_MIB: u64 = 16;

/// What a command did.
pub struct Finished {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// The error says in words why there is no result.
pub fn run(mut command: Command, input: &[u8], timeout: Duration) -> Result<Finished, String> {
    let cannot_run = |error: io::Error| format!("cannot be run: {}", describe(&error));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().map_err(cannot_run)?;
    let (Some(mut stdin), Some(stdout), Some(stderr)) =
        (child.stdin.take(), child.stdout.take(), child.stderr.take())
    else {
        unreachable!("all three streams are piped")
    };

    let started = Instant::now();
    let streams = thread::scope(|scope| {
        // A program need not read all of its input, so a failed write is no fault.
        scope.spawn(move || stdin.write_all(input));
        let (sender, receiver) = mpsc::channel();
        let streams: [Box<dyn Read + Send>; 2] = [Box::new(stdout), Box::new(stderr)];
        for (index, stream) in streams.into_iter().enumerate() {
            let sender = sender.clone();
            scope.spawn(move || sender.send((index, read_bounded(stream))));
        }
        let mut texts = [String::new(), String::new()];
        let collected: Result<(), String> = (0..texts.len()).try_for_each(|_| {
            let too_slow = |_| format!("did not finish within {} s", timeout.as_secs_f64());
            let (index, text) =
                receiver.recv_timeout(timeout.saturating_sub(started.elapsed())).map_err(too_slow)?;
            texts[index] = text?;
            Ok(())
        });
        if collected.is_err() {
            // This also ends the threads, by closing their pipes. It fails only if the child has gone.
            let _ = child.kill();
        }
        collected.map(|()| texts)
    });
    let status = child.wait().map_err(cannot_run)?;
    let [stdout, stderr] = streams?;
    let status = status.code().ok_or_else(|| format!("was stopped by {status}\n{stderr}"))?;
    Ok(Finished { status, stdout, stderr })
}

fn read_bounded(stream: impl Read) -> Result<String, String> {
    let mut bytes = Vec::new();
    let mut stream = stream.take((MOST_OUTPUT_MIB << 20) + 1);
    stream.read_to_end(&mut bytes).map_err(|error| describe(&error))?;
    if stream.limit() == 0 {
        return Err(format!("wrote more than {MOST_OUTPUT_MIB} MiB"));
    }
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
