//! `--compare`.

use serde_json::Value;

use crate::common::{log, pnm, records};
use crate::harness::{Sandbox, filter, json, text, unpacked};

fn methods(sandbox: &Sandbox, args: &str) -> Vec<Value> {
    let comparison = json(sandbox.run(&format!("--compare --json {args}")).silently());
    comparison[0]["methods"].as_array().unwrap().clone()
}

fn flags(method: &Value) -> &str {
    method["flags"].as_str().unwrap()
}

fn assert_near(figure: &Value, expected: f64) {
    assert!((figure.as_f64().unwrap() - expected).abs() < 1e-6, "{figure} is not {expected}");
}

#[test]
fn the_flags_of_each_row_give_its_size() {
    let sandbox = Sandbox::with(&[("a", &log(1, 6000))]);
    let methods = methods(&sandbox, "--check end a");
    let sizes = Vec::from_iter(methods.iter().map(|method| method["compressed"].as_u64().unwrap()));
    assert!(sizes.is_sorted() && sizes.len() > 20);
    for (method, &size) in methods.iter().zip(&sizes) {
        let stream = sandbox.run(&format!("-c a {}", flags(method))).silently();
        assert_eq!(stream.len() as u64, size, "{method}");
        assert_eq!(method["smallest"], size == sizes[0]);
        assert_near(&method["bits_per_byte"], 8.0 * size as f64 / 6000.0);
        assert_near(&method["saved_percent"], 100.0 - size as f64 / 60.0);
        assert!(!flags(method).contains("image"));
    }
}

#[test]
fn records_are_smallest_with_flags_that_select_columns() {
    let sandbox = Sandbox::with(&[("a", &records(1, 20_000))]);
    let all = methods(&sandbox, "--coder canonical a");
    for method in &all[..2] {
        let stream = sandbox.run(&format!("-c a {}", flags(method))).silently();
        assert!(text(filter("-l", &stream).silently()).contains("columns+canonical"), "{method}");
    }
    for flag in ["--model columns", "--format 2"] {
        assert!(all[..2].iter().any(|method| flags(method).contains(flag)), "{all:?}");
    }
    let old = methods(&sandbox, "--coder canonical --format 1 a");
    assert!(old.iter().all(|method| !flags(method).contains("columns")));
}

#[test]
fn the_table_shows_the_entropy_and_marks_the_best() {
    let table = text(filter("--compare --model none", &b"aabc".repeat(500)).silently());
    let lines = Vec::from_iter(table.lines());
    assert_eq!(lines[0], "stdin: 2000 bytes, entropy 1.500 bits/byte");
    assert!(lines[2].split_whitespace().next().unwrap().ends_with('*'));
    assert!(lines[2..lines.len() - 1].iter().all(|row| row.contains("--model none")));
    assert!(!table.contains("PSNR"));
}

#[test]
fn a_lossy_flag_adds_its_method_with_the_error_that_it_makes() {
    let image = pnm(1, 48, 40, 1);
    let sandbox = Sandbox::with(&[("a", &image)]);
    for lossy in ["--near 3", "--lossy 40"] {
        let mut methods = methods(&sandbox, &format!("--coder canonical {lossy} a"));
        assert!(methods.iter().any(|method| flags(method).contains("--predictor 4")));
        methods.retain(|method| method["lossy"] == true);
        let [method] = &methods[..] else { panic!("{methods:?}") };

        let decoded = unpacked(&sandbox.run(&format!("-c a {}", flags(method))).silently());
        let errors = Vec::from_iter(image.iter().zip(decoded).map(|(a, b)| a.abs_diff(b)));
        let squares: f64 = errors.iter().map(|&error| f64::from(error).powi(2)).sum();
        assert_near(
            &method["psnr"],
            20.0 * (255.0 / (squares / image.len() as f64).sqrt()).log10(),
        );
        assert_eq!(method["max_error"], *errors.iter().max().unwrap());
    }
}

#[test]
fn inputs_that_cannot_be_compared_say_why() {
    let sandbox = Sandbox::with(&[("empty", b""), ("text", b"no image")]);
    let table = sandbox.run("--compare --model runs empty text").failing("empty: is empty");
    assert!(table.starts_with(b"text: 8 bytes"));
    sandbox.run("--compare --coder canonical --lossy 50 text").failing("convert it");
}
