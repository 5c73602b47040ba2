//! `-l`.

use huffpipe::{Check, Coder, Model, Options};
use serde_json::json;

use crate::common::{log, noise, records};
use crate::harness::{Sandbox, filter, json, packed, packed_with, text, unfinished};

fn delta_stream() -> Vec<u8> {
    let options = Options::default().model(Model::Delta).coder(Coder::Canonical);
    packed_with(&log(1, 50_000), options.restart(Some(20_000)))
}

fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}

#[test]
fn the_table_has_exact_sizes_and_a_total() {
    let (stream, empty) = (delta_stream(), packed(b""));
    let sandbox = Sandbox::with(&[("a.hfp", &stream), ("empty.hfp", &empty)]);
    let table = text(sandbox.run("-l a.hfp missing empty.hfp").failing("missing"));
    let rows = Vec::from_iter(table.lines().map(|line| words(line).join(" ")));
    let row = |size: usize, name| {
        format!("{size} 50000 {:.3} block no delta+canonical {name}", 50_000.0 / size as f64)
    };
    let expected = [
        "compressed content ratio check lossy methods name".into(),
        row(stream.len(), "a.hfp"),
        format!("{} 0 0.000 block no - empty.hfp", empty.len()),
        row(stream.len() + empty.len(), "(total)"),
    ];
    assert_eq!(rows, expected);
}

#[test]
fn piped_and_concatenated_streams_are_summed() {
    let stored = packed_with(&noise(1, 7000), Options::default().check(Check::End));
    let input = [delta_stream(), stored, vec![0; 100]].concat();
    let expected = json!([{
        "name": "-", "compressed": input.len(), "content": 57_000, "ratio": null, "check": "mixed",
        "lossy": false, "methods": ["delta+canonical", "stored"], "streams": 2, "blocks": 4,
        "dictionaries": [],
    }]);
    let mut listing = json(filter("-l --json", &input).silently());
    let ratio = listing[0]["ratio"].take().as_f64().unwrap();
    assert!((ratio * input.len() as f64 - 57_000.0).abs() < 1e-6);
    assert_eq!(listing, expected);
}

#[test]
fn a_lossy_stream_is_marked() {
    let stream = packed_with(&[9; 640], Options::default().width(8).near(2));
    assert_eq!(json(filter("-l --json", &stream).silently())[0]["lossy"], true);
    assert!(words(&text(filter("-l", &stream).silently())).contains(&"yes"));
}

#[test]
fn verbose_lists_every_frame() {
    let stream = delta_stream();
    let kinds = ["header", "block", "restart", "block", "restart", "block", "trailer"];
    let listing = json(filter("-lv --json", &stream).silently());
    let frames = listing[0]["frames"].as_array().unwrap();
    assert_eq!(Vec::from_iter(frames.iter().map(|frame| frame["kind"].clone())), kinds);
    assert_eq!(frames[5]["content"], 10_000);

    let table = text(filter("-lv", &stream).silently());
    let mut offset = 0;
    for (row, frame) in table.lines().skip(2).map(words).zip(frames) {
        assert_eq!(row[..2], [offset.to_string(), frame["size"].to_string()]);
        assert!(row.contains(&frame["kind"].as_str().unwrap()));
        offset += frame["size"].as_u64().unwrap();
    }
    assert_eq!(offset, stream.len() as u64);
}

#[test]
fn verbose_shows_the_layout_of_columns_also_where_it_is_kept() {
    let stream = filter("--format 2", &records(1, 200_000)).silently();
    let listing = json(filter("-lv --json", &stream).silently());
    let table = text(filter("-lv", &stream).silently());
    let frames = listing[0]["frames"].as_array().unwrap();
    for block in &frames[1..3] {
        let layout = block["layout"].as_str().unwrap();
        assert!(layout.starts_with("rows of 13 from ") && layout.contains(":d1/1000"), "{layout}");
        assert!(table.contains(&format!("columns+canonical, {layout}\n")), "{table}");
    }
    assert!(frames[3].get("layout").is_none());
}

#[test]
fn json_stays_well_formed_when_inputs_fail() {
    let sandbox = Sandbox::with(&[("cut.hfp", &unfinished(b"cut")), ("ok.hfp", &packed(b"ok"))]);
    for flags in ["-l", "-lv"] {
        let ended = sandbox.run(&format!("{flags} --json cut.hfp missing ok.hfp"));
        let listing = json(ended.failing("cut short"));
        assert!(listing[0]["error"].as_str().unwrap().contains("cut short"));
        assert!(listing[0]["content"].is_null() && listing[1]["error"].is_string());
        assert_eq!(listing[2]["content"], 2);
    }
}
