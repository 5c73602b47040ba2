//! One frame, as a row of `-lv` or as JSON.

use std::fmt::Display;

use huffpipe::inspect::{Frame, Kind};
use huffpipe::{Coder, Model};

use crate::task::report::Field;

/// Such as `match+canonical`.
pub fn method_name(method: Option<(Model, Coder)>) -> String {
    method.map_or("stored".into(), |(model, coder)| format!("{model}+{coder}"))
}

pub fn heading() -> String {
    columns("offset", "size", "content", "frame", "details")
}

pub fn row(frame: &Frame, layout: Option<String>) -> String {
    let content = match frame.kind {
        Kind::Block { content_length: Some(length), .. } => length.to_string(),
        Kind::Block { .. } => "?".into(),
        _ => String::new(),
    };
    let details = match frame.kind {
        Kind::Header { version, check, lossy, window, block_limit, dictionary, .. } => format!(
            "version {version}, check {check}, window {window}, block limit {block_limit}{}{}",
            dictionary.map_or(String::new(), |id| format!(", dictionary {id:08x}")),
            if lossy { ", lossy" } else { "" }
        ),
        Kind::Block { method, ends_message, .. } => {
            let layout = layout.map_or(String::new(), |layout| format!(", {layout}"));
            method_name(method) + if ends_message { ", ends a message" } else { "" } + &layout
        }
        Kind::Restart { length, crc, .. } | Kind::Trailer { length, crc, .. } => {
            format!("length {length}, crc {crc:08x}")
        }
        _ => String::new(),
    };
    columns(frame.offset, frame.size, &content, kind_name(frame.kind), &details)
}

pub fn fields(frame: &Frame, layout: Option<String>) -> Vec<Field> {
    let mut fields = vec![
        ("kind", kind_name(frame.kind).into()),
        ("offset", frame.offset.into()),
        ("size", frame.size.into()),
    ];
    match frame.kind {
        Kind::Header { version, check, lossy, window, block_limit, dictionary, .. } => fields
            .extend([
                ("dictionary", dictionary.map(|id| format!("{id:08x}")).into()),
                ("version", version.into()),
                ("check", check.to_string().into()),
                ("lossy", lossy.into()),
                ("window", window.into()),
                ("block_limit", block_limit.into()),
            ]),
        Kind::Block { content_length, method, ends_message, .. } => fields.extend([
            ("content", content_length.into()),
            ("method", method_name(method).into()),
            ("ends_message", ends_message.into()),
        ]),
        Kind::Restart { length, crc, .. } | Kind::Trailer { length, crc, .. } => {
            fields.extend([("length", length.into()), ("crc", crc.into())]);
        }
        _ => {}
    }
    fields.extend(layout.map(|layout| ("layout", layout.into())));
    fields
}

fn columns(
    offset: impl Display,
    size: impl Display,
    content: &str,
    kind: &str,
    details: &str,
) -> String {
    format!("{offset:>13} {size:>8} {content:>8}  {kind:<8} {details}")
}

fn kind_name(kind: Kind) -> &'static str {
    match kind {
        Kind::Header { .. } => "header",
        Kind::Block { .. } => "block",
        Kind::Restart { .. } => "restart",
        Kind::Metadata { .. } => "metadata",
        Kind::Trailer { .. } => "trailer",
        Kind::Padding => "padding",
        _ => "unknown",
    }
}
