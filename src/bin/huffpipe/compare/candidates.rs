//! The methods that are worth trying.

use std::fmt::Display;

use huffpipe::{Coder, Model, Options, Predictor};

use crate::method::Method;

const MODELS: [Model; 7] = [
    Model::None,
    Model::Delta,
    Model::Match,
    Model::Runs,
    Model::Lzw,
    Model::Samples,
    Model::Image,
];
const CODERS: [Coder; 4] = [Coder::Canonical, Coder::Adaptive, Coder::Arithmetic, Coder::LocalPath];
const OTHER_PREDICTORS: [Predictor; 4] =
    [Predictor::Left, Predictor::Above, Predictor::AboveLeft, Predictor::Plane];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Candidate {
    /// What selects it on the command line.
    pub flags: String,
    pub options: Options,
    /// The most that a decoded byte may be off by.
    pub tolerance: u8,
    /// Whether it is of interest only if the content turns out to be an image.
    pub needs_image: bool,
}

/// The lossless methods, and the lossy one if one is `given`. A given flag holds for all of them.
pub fn candidates(given: &Method) -> Vec<Candidate> {
    let exact = Method { near: None, lossy: None, ..given.clone() };
    let exact = Method { model: exact.model.filter(|&model| model != Model::Dct), ..exact };
    let coders = given.coder.map_or(CODERS.to_vec(), |coder| vec![coder]);
    let with_each_coder = |method: Method| {
        coders.iter().map(move |&coder| Method { coder: Some(coder), ..method.clone() })
    };

    let mut methods = vec![exact.clone()];
    for model in exact.model.map_or(MODELS.to_vec(), |model| vec![model]) {
        let method = for_model(&exact, model);
        methods.extend(with_each_coder(method.clone()));
        if model == Model::Match && given.level.is_none() {
            methods.extend(with_each_coder(Method { level: Some(9), ..method }));
        } else if model == Model::Image && given.predictor.is_none() {
            let with = |predictor| Method { predictor: Some(predictor), ..method.clone() };
            methods.extend(OTHER_PREDICTORS.map(with));
        }
    }
    if given.is_lossy() {
        methods.extend(with_each_coder(given.clone()));
    }
    methods.dedup();

    let candidate = |method: &Method| Candidate {
        flags: flags(method),
        options: method.options(),
        tolerance: if method.is_lossy() { method.near.unwrap_or(u8::MAX) } else { 0 },
        needs_image: method.model == Some(Model::Image) && given.model != method.model,
    };
    methods.iter().filter(|method| method.validate().is_ok()).map(candidate).collect()
}

/// `method` with `model`, and without the flags that this model has no use for.
fn for_model(method: &Method, model: Model) -> Method {
    let takes_pixels = matches!(model, Model::Image | Model::Auto);
    Method {
        model: Some(model),
        width: method.width.filter(|_| takes_pixels),
        predictor: method.predictor.filter(|_| takes_pixels),
        channels: method.channels.filter(|_| takes_pixels || model == Model::Samples),
        ..method.clone()
    }
}

fn flags(method: &Method) -> String {
    fn flag(prefix: &str, value: Option<impl Display>) -> Option<String> {
        value.map(|value| format!("{prefix}{value}"))
    }
    let flags = [
        flag("--link", method.link.then_some("")),
        flag("--model ", method.model),
        flag("--coder ", method.coder),
        flag("-", method.level),
        flag("-w ", method.width),
        flag("--channels ", method.channels),
        flag("--predictor ", method.predictor),
        flag("--near ", method.near),
        flag("--lossy ", method.lossy),
        flag("--check ", method.check),
        flag("--restart ", method.restart),
    ];
    Vec::from_iter(flags.into_iter().flatten()).join(" ")
}
