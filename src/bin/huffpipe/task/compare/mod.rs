//! `--compare`: every useful method on the user's own data.

mod candidates;
mod table;
mod trial;

use std::io::Read;
use std::path::Path;

use indicatif::HumanBytes;

use candidates::{Candidate, candidates};
use table::Comparison;

use crate::console::failure::{About, Failure};
use crate::io::input::Input;
use crate::settings::Settings;
use crate::task::progress;
use crate::task::report::Report;

/// The most of an input that is tried: more would take minutes and change no choice.
const SAMPLE: u64 = 32 << 20;

pub fn run(settings: &Settings) -> Result<(), Failure> {
    let mut candidates = candidates(&settings.method, settings.framing);
    if let Some(file) = settings.dictionaries.first() {
        for Candidate { flags, .. } in &mut candidates {
            *flags = format!("{flags} -D {}", file.name).trim_start().to_owned();
        }
    }
    let mut is_first = true;
    Report::on_each(settings, |path, report| {
        let comparison = compare(path, &candidates, settings)?;
        if settings.json {
            return table::json(&comparison, report);
        }
        if !std::mem::take(&mut is_first) {
            report.line("")?;
        }
        table::text(&comparison, report)
    })
}

fn compare(
    path: &Path,
    candidates: &[Candidate],
    settings: &Settings,
) -> Result<Comparison, Failure> {
    let mut input = Input::open(path)?;
    let mut content = Vec::new();
    if input.is_terminal && !settings.force {
        return Err(Failure::new(input.name, "is a terminal; name a file to compare methods on"));
    }
    (&mut input).take(SAMPLE + 1).read_to_end(&mut content).about(&input.name)?;
    input.warn_if_shrunk(settings.console);
    if content.is_empty() {
        return Err(Failure::new(input.name, "is empty, so there is nothing to compare"));
    }
    let (name, is_partial) = (input.name, input.total > SAMPLE);
    if is_partial {
        content.truncate(SAMPLE as usize);
        let sample = HumanBytes(SAMPLE);
        settings.console.warn(format_args!("{name}: comparing on its first {sample} only"));
    }

    let dictionary = settings.dictionaries.first().map(|file| &file.dictionary);
    let mut trials = Vec::new();
    for candidate in progress::steps(candidates, &name, settings.console) {
        trials.extend(
            trial::run(candidate, &content, dictionary)
                .map_err(|cause| Failure::new(&name, cause))?,
        );
    }
    trials.sort_by_key(|trial| trial.size);
    Ok(Comparison { name, size: content.len(), is_partial, entropy: entropy(&content), trials })
}

/// The order-0 Shannon entropy, in bits per byte.
fn entropy(content: &[u8]) -> f64 {
    let mut counts = [0u32; 256];
    for &byte in content {
        counts[usize::from(byte)] += 1;
    }
    let present = counts.into_iter().filter(|&count| count > 0);
    let shares = present.map(|count| f64::from(count) / content.len() as f64);
    shares.map(|share| share * share.recip().log2()).sum()
}
