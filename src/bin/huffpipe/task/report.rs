//! Text and JSON for stdout, written as it is made so that a long listing needs no memory.

use std::fmt::Display;
use std::io::{BufWriter, Write};
use std::path::Path;

use serde_json::Value;

use super::batch::Batch;
use crate::console::failure::Failure;
use crate::io::output::Output;
use crate::settings::Settings;

/// One member of a JSON object.
pub type Field = (&'static str, Value);

#[derive(Debug)]
pub struct Report {
    stdout: BufWriter<Output>,
    /// Whether the innermost JSON array or object has no member yet.
    is_first: bool,
}

impl Report {
    /// Lets `describe` report on each input. With `--json` it adds to that input's object, and the
    /// objects form one array.
    pub fn on_each(
        settings: &Settings,
        mut describe: impl FnMut(&Path, &mut Self) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let batch = Batch::gather(settings);
        let stdout = BufWriter::new(Output::stdout(&batch.protection(settings))?);
        let mut report = Self { stdout, is_first: true };
        if !settings.json {
            return batch.for_each(settings, |path| {
                let outcome = describe(path, &mut report);
                report.flush().and(outcome)
            });
        }
        report.put("[")?;
        let outcome = batch.for_each(settings, |path| {
            report.open_object(name_fields(path))?;
            let outcome = describe(path, &mut report);
            if let Err(Failure::Message(message)) = &outcome {
                report.fields([("error", message.as_str().into())])?;
            }
            report.close('}').and(outcome)
        });
        report.line("\n]").and_then(|()| report.flush()).and(outcome)
    }

    pub fn line(&mut self, text: impl Display) -> Result<(), Failure> {
        self.put(format_args!("{}\n", text.to_string().trim_end_matches(' ')))
    }

    /// Adds members to the open object.
    pub fn fields(&mut self, fields: impl IntoIterator<Item = Field>) -> Result<(), Failure> {
        fields.into_iter().try_for_each(|(key, value)| {
            self.begin_member()?;
            self.put(format_args!("\"{key}\":{}", escaped(&value)))
        })
    }

    /// Adds an array to the open object. It is well-formed even if `objects` fails.
    pub fn array<F: IntoIterator<Item = Field>>(
        &mut self,
        key: &str,
        objects: impl IntoIterator<Item = Result<F, Failure>>,
    ) -> Result<(), Failure> {
        self.begin_member()?;
        self.put(format_args!("\"{key}\":["))?;
        self.is_first = true;
        let outcome = objects.into_iter().try_for_each(|fields| {
            self.open_object(fields?)?;
            self.close('}')
        });
        self.close(']').and(outcome)
    }

    fn open_object(&mut self, fields: impl IntoIterator<Item = Field>) -> Result<(), Failure> {
        self.begin_member()?;
        self.put("\n{")?;
        self.is_first = true;
        self.fields(fields)
    }

    fn begin_member(&mut self) -> Result<(), Failure> {
        if std::mem::take(&mut self.is_first) { Ok(()) } else { self.put(",") }
    }

    fn close(&mut self, bracket: char) -> Result<(), Failure> {
        self.is_first = false;
        self.put(bracket)
    }

    fn put(&mut self, text: impl Display) -> Result<(), Failure> {
        write!(self.stdout, "{text}").map_err(|error| self.stdout.get_ref().failure(&error))
    }

    fn flush(&mut self) -> Result<(), Failure> {
        self.stdout.flush().map_err(|error| self.stdout.get_ref().failure(&error))
    }
}

/// A JSON string cannot hold a name that is not UTF-8, so such a name also comes as bytes.
fn name_fields(path: &Path) -> impl Iterator<Item = Field> {
    let bytes = path.to_str().is_none().then_some(path.as_os_str().as_encoded_bytes());
    let name = ("name", path.to_string_lossy().into());
    [name].into_iter().chain(bytes.map(|bytes| ("name_bytes", bytes.into())))
}

/// JSON lets DEL and the C1 controls stand raw, and a terminal would obey them.
fn escaped(value: &Value) -> String {
    let mut text = String::new();
    for character in value.to_string().chars() {
        match character.is_control() {
            true => text += &format!("\\u{:04x}", u32::from(character)),
            false => text.push(character),
        }
    }
    text
}
