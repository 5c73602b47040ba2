//! A model and a coder together, and the format's rules for such pairs.

use crate::Damage;
use crate::coder::{CoderId, Contexts};
use crate::error::Fault;
use crate::format::{Method, Parameters};
use crate::model::Spec;

/// What a block's method means, unless the block is stored.
#[derive(Clone, Copy)]
pub(crate) struct Coding {
    pub(crate) spec: Spec,
    pub(crate) coder: CoderId,
}

impl Coding {
    /// `None` is the stored method.
    pub(super) fn parse(method: &Method, stream: &Parameters) -> Result<Option<Self>, Fault> {
        let spec = Spec::parse(method.model, method.parameters(), stream.version)?;
        if *method == Method::STORED {
            return Ok(None);
        }
        match CoderId::parse(method.coder).filter(|coder| coder.version() <= stream.version) {
            None if method.coder != Method::STORED.coder => {
                Err(Fault::Unsupported { field: "coder", value: method.coder })
            }
            Some(coder) if stream.lossy || !spec.is_lossy() => Ok(Some(Self { spec, coder })),
            None | Some(_) => Err(Damage::Frame.into()),
        }
    }

    pub(super) fn method(self) -> Method {
        self.spec.method(self.coder as u8)
    }

    pub(super) fn contexts(self) -> Contexts {
        Contexts { model: self.spec.id(), count: self.spec.contexts() }
    }

    /// Whether a block with a short header leaves out its length, and ends where its bits do.
    pub(super) fn opens_when_short(self) -> bool {
        self.coder.can_be_open() && self.spec.can_be_open()
    }

    /// Whether only its coder's stop bit shows where a block ends.
    pub(super) fn needs_stop(self, is_open: bool) -> bool {
        is_open && !self.spec.ends_itself()
    }
}
