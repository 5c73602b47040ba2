//! A comparison as text or JSON.

use super::trial::Trial;
use crate::console::failure::Failure;
use crate::task::report::Report;

/// What came of one input.
#[derive(Debug)]
pub struct Comparison {
    pub name: String,
    pub size: usize,
    /// Whether the input goes on after `size` bytes.
    pub is_partial: bool,
    /// In bits per byte.
    pub entropy: f64,
    /// Smallest first.
    pub trials: Vec<Trial>,
}

impl Comparison {
    fn bits_per_byte(&self, trial: &Trial) -> f64 {
        8.0 * trial.size as f64 / self.size as f64
    }

    /// In per cent.
    fn saved(&self, trial: &Trial) -> f64 {
        100.0 * (1.0 - trial.size as f64 / self.size as f64)
    }

    /// Whether no rival has a higher `score`. Lossless and lossy methods are no rivals.
    fn is_best(&self, trial: &Trial, score: fn(&Trial) -> f64) -> bool {
        let is_rival = |other: &&Trial| other.loss.is_some() == trial.loss.is_some();
        self.trials.iter().filter(is_rival).all(|rival| score(rival) <= score(trial))
    }

    fn is_smallest(&self, trial: &Trial) -> bool {
        self.is_best(trial, |trial| -(trial.size as f64))
    }
}

pub fn text(comparison: &Comparison, report: &mut Report) -> Result<(), Failure> {
    let Comparison { name, size, entropy, trials, .. } = comparison;
    let has_loss = trials.iter().any(|trial| trial.loss.is_some());
    let columns = |[size, bits, saved, encode, decode, psnr, error, flags]: [&str; 8]| {
        let loss = if has_loss { format!("{psnr:>8} {error:>9} ") } else { String::new() };
        format!("{size:>10} {bits:>9} {saved:>7} {encode:>9} {decode:>9}{loss} {flags}")
    };
    let marked = |value: f64, is_best| format!("{value:.0}{}", if is_best { '*' } else { ' ' });

    let first = if comparison.is_partial { "the first " } else { "" };
    report.line(format_args!("{name}: {first}{size} bytes, entropy {entropy:.3} bits/byte"))?;
    report.line(columns([
        "size ",
        "bits/byte",
        "saved",
        "enc MB/s",
        "dec MB/s",
        "PSNR dB",
        "max error",
        "flags",
    ]))?;
    for trial in trials {
        let speed = |of: fn(&Trial) -> f64| marked(of(trial), comparison.is_best(trial, of));
        report.line(columns([
            &marked(trial.size as f64, comparison.is_smallest(trial)),
            &format!("{:.3}", comparison.bits_per_byte(trial)),
            &format!("{:.1}%", comparison.saved(trial)),
            &speed(|trial| trial.encode_speed),
            &speed(|trial| trial.decode_speed),
            &trial.loss.map_or("exact".into(), |loss| format!("{:.2}", loss.psnr)),
            &trial.loss.map_or(0, |loss| loss.max_error).to_string(),
            if trial.flags.is_empty() { "(the default)" } else { &trial.flags },
        ]))?;
    }
    let among = if has_loss { ", among the lossy and among the lossless methods" } else { "" };
    report.line(format_args!("* marks the best of its column{among}."))
}

pub fn json(comparison: &Comparison, report: &mut Report) -> Result<(), Failure> {
    report.fields([
        ("content", comparison.size.into()),
        ("partial", comparison.is_partial.into()),
        ("entropy", comparison.entropy.into()),
    ])?;
    let methods = comparison.trials.iter().map(|trial| {
        let mut fields = vec![
            ("flags", trial.flags.as_str().into()),
            ("compressed", trial.size.into()),
            ("bits_per_byte", comparison.bits_per_byte(trial).into()),
            ("saved_percent", comparison.saved(trial).into()),
            ("encode_mb_per_s", trial.encode_speed.into()),
            ("decode_mb_per_s", trial.decode_speed.into()),
            ("smallest", comparison.is_smallest(trial).into()),
            ("lossy", trial.loss.is_some().into()),
        ];
        if let Some(loss) = trial.loss {
            fields.extend([("psnr", loss.psnr.into()), ("max_error", loss.max_error.into())]);
        }
        Ok(fields)
    });
    report.array("methods", methods)
}
