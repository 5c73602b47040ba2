//! The methods that are worth trying.

use huffpipe::{Check, Coder, Model, Options, Predictor};

use crate::args::choices;
use crate::args::method::{Method, validate};
use crate::split::Framing;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Candidate {
    /// What selects it on the command line.
    pub flags: String,
    pub options: Options,
    /// The most that a decoded byte may be off by.
    pub tolerance: u8,
    /// Whether it is of interest only if the content turns out to be an image.
    pub needs_image: bool,
    pub framing: Option<Framing>,
}

/// A `given` flag holds for all of them.
pub fn candidates(given: &Method, framing: Option<Framing>) -> Vec<Candidate> {
    let methods = match framing {
        Some(Framing::Messages(_)) => presets_and_checks(given),
        _ => models_and_coders(given, framing.is_some()),
    };
    let candidate = |method: &Method| Candidate {
        flags: Vec::from_iter(method.flags().into_iter().chain(framing.map(Framing::flag)))
            .join(" "),
        framing,
        options: method.options(Options::default()),
        tolerance: if method.is_lossy() { method.near.unwrap_or(u8::MAX) } else { 0 },
        needs_image: method.model == Some(Model::Image) && given.model != method.model,
    };
    methods.iter().map(candidate).filter(|candidate| validate(&candidate.options).is_ok()).collect()
}

fn presets_and_checks(given: &Method) -> Vec<Method> {
    let presets = match given.messages || given.link {
        true => vec![given.clone()],
        false => {
            vec![Method { messages: true, ..given.clone() }, Method { link: true, ..given.clone() }]
        }
    };
    let checks = given.check.map_or(Check::ALL.to_vec(), |check| vec![check]);
    let with_each_check = |preset: Method| {
        checks.iter().map(move |&check| Method { check: Some(check), ..preset.clone() })
    };
    presets.into_iter().flat_map(with_each_check).collect()
}

/// The lossless methods, and the lossy one if one is `given`.
fn models_and_coders(given: &Method, is_by_line: bool) -> Vec<Method> {
    let exact = given.lossless();
    let mut models = choices::others(Model::ALL);
    models.retain(|&model| !choices::is_lossy(model) && (is_by_line || model != Model::Template));
    let models = exact.model.map_or(models, |model| vec![model]);
    let coders = given.coder.map_or(choices::others(Coder::ALL), |coder| vec![coder]);
    let with_each_coder = |method: Method| {
        coders.iter().map(move |&coder| Method { coder: Some(coder), ..method.clone() })
    };

    let mut methods = vec![exact.clone()];
    if exact.format.is_none() && !exact.messages {
        methods.push(Method { format: Some(2), ..exact.clone() });
    }
    if is_by_line && !exact.link && !exact.messages {
        methods.push(Method { link: true, ..exact.clone() });
        methods.push(Method { messages: true, ..exact.clone() });
    }
    for model in models {
        let method = exact.with_model(model);
        methods.extend(with_each_coder(method.clone()));
        if model == Model::Match && given.level.is_none() {
            methods.extend(with_each_coder(Method { level: Some(9), ..method }));
        } else if model == Model::Image && given.predictor.is_none() {
            let with = |predictor| Method { predictor: Some(predictor), ..method.clone() };
            methods.extend(choices::others(Predictor::ALL).into_iter().map(with));
        }
    }
    if given.is_lossy() {
        methods.extend(with_each_coder(given.clone()));
    }
    methods.dedup();
    methods
}
