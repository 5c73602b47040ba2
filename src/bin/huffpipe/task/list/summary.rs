//! What a whole input holds, as a row of `-l` or as JSON.

use std::collections::BTreeSet;

use huffpipe::inspect::{Frame, Kind};

use super::frame::method_name;
use crate::task::report::Field;

#[derive(Debug, Default)]
pub struct Summary {
    compressed: u64,
    content: u64,
    streams: u64,
    blocks: u64,
    is_lossy: bool,
    checks: BTreeSet<String>,
    methods: BTreeSet<String>,
    dictionaries: BTreeSet<String>,
}

impl Summary {
    pub fn add(&mut self, frame: &Frame) {
        self.compressed += frame.size;
        match frame.kind {
            Kind::Header { check, lossy, dictionary, .. } => {
                self.dictionaries.extend(dictionary.map(|id| format!("{id:08x}")));
                self.streams += 1;
                self.is_lossy |= lossy;
                self.checks.insert(check.to_string());
            }
            Kind::Block { method, .. } => {
                self.blocks += 1;
                self.methods.insert(method_name(method));
            }
            Kind::Trailer { length, .. } => self.content = self.content.saturating_add(length),
            _ => {}
        }
    }

    pub fn absorb(&mut self, other: &Self) {
        self.compressed += other.compressed;
        self.content = self.content.saturating_add(other.content);
        self.streams += other.streams;
        self.blocks += other.blocks;
        self.is_lossy |= other.is_lossy;
        self.checks.extend(other.checks.iter().cloned());
        self.methods.extend(other.methods.iter().cloned());
        self.dictionaries.extend(other.dictionaries.iter().cloned());
    }

    pub fn heading() -> String {
        columns(["compressed", "content", "ratio", "check", "lossy", "methods", "name"])
    }

    /// No column but the name is empty or holds a space, so `awk` can take rows apart.
    pub fn row(&self, name: &str) -> String {
        let dictionaries = self.dictionaries.iter().map(|id| format!("dictionary:{id}"));
        let methods = Vec::from_iter(self.methods.iter().cloned().chain(dictionaries)).join(",");
        columns([
            &self.compressed.to_string(),
            &self.content.to_string(),
            &format!("{:.3}", self.ratio()),
            self.check(),
            if self.is_lossy { "yes" } else { "no" },
            if methods.is_empty() { "-" } else { &methods },
            name,
        ])
    }

    pub fn fields(&self) -> [Field; 9] {
        [
            ("compressed", self.compressed.into()),
            ("content", self.content.into()),
            ("ratio", self.ratio().into()),
            ("check", self.check().into()),
            ("lossy", self.is_lossy.into()),
            ("methods", self.methods.iter().map(String::as_str).collect()),
            ("dictionaries", self.dictionaries.iter().map(String::as_str).collect()),
            ("streams", self.streams.into()),
            ("blocks", self.blocks.into()),
        ]
    }

    fn ratio(&self) -> f64 {
        self.content as f64 / self.compressed as f64
    }

    fn check(&self) -> &str {
        self.checks.first().filter(|_| self.checks.len() == 1).map_or("mixed", String::as_str)
    }
}

fn columns([compressed, content, ratio, check, lossy, methods, name]: [&str; 7]) -> String {
    format!(
        "{compressed:>13} {content:>13} {ratio:>8}  {check:<5}  {lossy:<5}  {methods:<16}  {name}"
    )
}
