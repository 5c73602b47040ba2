//! Turns the list of models into the three types that stand for all of them. Each method is one
//! `match` that calls the trait method of the same name, so dispatch happens once for each block.

macro_rules! models {
    ($($id:literal => $name:ident, $field:ident: $setup:ty;)+) => {
        use alloc::vec::Vec;

        use crate::error::Fault;
        use crate::format::Method;
        use crate::symbols::{LaneSource, Sink, Source};
        use crate::{Damage, Model};

        /// A model with its parameters, as a block's method names it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Spec {
            $($name($setup),)+
        }

        impl Spec {
            pub(crate) fn parse(id: u8, parameters: &[u8], version: u8) -> Result<Self, Fault> {
                let spec = match id {
                    $($id if <$setup>::VERSION <= version => {
                        <$setup>::parse(parameters).map(Self::$name)
                    })+
                    unknown => return Err(Fault::Unsupported { field: "model", value: unknown }),
                };
                Ok(spec.ok_or(Damage::Frame)?)
            }

            /// The method of a block that has this model and the coder with this id.
            pub(crate) fn method(self, coder: u8) -> Method {
                match self {
                    $(Self::$name(setup) => Method::new($id, coder, setup.parameters().as_ref()),)+
                }
            }

            pub(crate) fn id(self) -> u8 {
                match self { $(Self::$name(_) => $id,)+ }
            }

            #[cfg(feature = "std")]
            pub(crate) fn model(self) -> Model {
                match self { $(Self::$name(_) => Model::$name,)+ }
            }

            pub(crate) fn contexts(self) -> usize {
                match self { $(Self::$name(setup) => setup.contexts(),)+ }
            }

            pub(crate) fn can_be_open(self) -> bool {
                match self { $(Self::$name(_) => <$setup>::CAN_BE_OPEN,)+ }
            }

            pub(crate) fn ends_itself(self) -> bool {
                match self { $(Self::$name(_) => <$setup>::ENDS_ITSELF,)+ }
            }

            pub(crate) fn is_lossy(self) -> bool {
                match self { $(Self::$name(setup) => setup.is_lossy(),)+ }
            }

            pub(crate) fn moved(self, distance: u64) -> Self {
                match self { $(Self::$name(setup) => Self::$name(setup.moved(distance)),)+ }
            }

            fn only_lane<'a>(self, block: &'a [u8], scratch: &'a mut Vec<u8>) -> Option<&'a [u8]> {
                match self { $(Self::$name(setup) => setup.only_lane(block, scratch),)+ }
            }

            fn only_lane_decoder(self) -> Option<fn(&mut [u8])> {
                match self { $(Self::$name(_) => <$setup>::FROM_ONLY_LANE,)+ }
            }
        }

        /// The first version of the format that has `model`.
        pub(crate) fn version(model: Model) -> u8 {
            match model {
                Model::Auto => 1,
                $(Model::$name => <$setup>::VERSION,)+
            }
        }

        /// The sizes for a stream whose options name `model`.
        pub(crate) fn sizes(model: Model, usual: Sizes) -> Sizes {
            match model {
                Model::Auto => usual,
                $(Model::$name => <$setup>::sizes(usual),)+
            }
        }

        /// The state of every model's encoder.
        #[derive(Default)]
        pub(crate) struct Encoders {
            $(pub(crate) $field: <$setup as Encode>::State,)+
        }

        impl Encoders {
            pub(crate) fn new(level: u8, window: usize) -> Self {
                Self { $($field: State::new(level, window),)+ }
            }

            /// As `decoders` are after a dictionary that ends with `history` and the model `last`.
            pub(crate) fn prepared(
                decoders: &Decoders,
                (history, window): (Content<'_>, usize),
                last: Option<Spec>,
            ) -> Self {
                let (mut prepared, last) = (Self::new(1, window), last.map(Spec::id));
                $(<$setup>::prepare_from(&mut prepared.$field, &decoders.$field, history, last == Some($id));)+
                prepared
            }

            pub(crate) fn choose(&mut self, model: Model, request: Request<'_>) -> Option<Spec> {
                match model {
                    Model::Auto => None,
                    $(Model::$name => <$setup>::choose(&mut self.$field, request).map(Spec::$name),)+
                }
            }

            #[inline]
            pub(crate) fn write_preface(&mut self, spec: Spec, content: Content<'_>, out: &mut Vec<u8>) {
                match spec {
                    $(Spec::$name(setup) => setup.write_preface(&mut self.$field, content, out),)+
                }
            }

            fn encode(
                &mut self,
                spec: Spec,
                content: Content<'_>,
                scratch: &mut Vec<u8>,
                sink: &mut impl Sink,
            ) {
                match spec {
                    $(Spec::$name(setup) => setup.encode(&mut self.$field, content, scratch, sink),)+
                }
            }

            pub(crate) fn commit(&mut self, spec: Spec) {
                match spec { $(Spec::$name(_) => self.$field.commit(),)+ }
            }

            pub(crate) fn restart(&mut self) {
                $(self.$field.restart();)+
            }

            pub(crate) fn start_from(&mut self, prepared: &Self) {
                $(self.$field.start_from(&prepared.$field);)+
            }

            pub(crate) fn trim(&mut self) {
                $(self.$field.trim();)+
            }
        }

        /// The state of every model's decoder.
        #[derive(Clone, Default)]
        pub(crate) struct Decoders {
            $(pub(crate) $field: <$setup as Decode>::State,)+
        }

        impl Decoders {
            #[inline]
            pub(crate) fn read_preface(&mut self, spec: Spec, payload: &mut &[u8]) -> Result<(), Damage> {
                match spec { $(Spec::$name(setup) => setup.read_preface(&mut self.$field, payload),)+ }
            }

            fn decode(
                &mut self,
                spec: Spec,
                source: &mut impl Source,
                room: Room<'_>,
                scratch: &mut Vec<u8>,
            ) -> Result<usize, Damage> {
                match spec {
                    $(Spec::$name(setup) => {
                        if const { block::is_compiled_for_each_coder(Model::$name) } {
                            setup.decode(&mut self.$field, source, room, scratch)
                        } else {
                            setup.decode(&mut self.$field, &mut block::AnySource(source), room, scratch)
                        }
                    })+
                }
            }

            fn decode_lanes(
                &mut self,
                spec: Spec,
                source: &mut LaneSource<'_>,
                room: Room<'_>,
                scratch: &mut Vec<u8>,
            ) -> Result<usize, Damage> {
                match spec {
                    $(Spec::$name(setup) => {
                        setup.decode_lanes(&mut self.$field, source, room, scratch)
                    })+
                }
            }

            pub(crate) fn restart(&mut self) {
                $(self.$field.restart();)+
            }

            pub(crate) fn start_from(&mut self, prepared: &Self) {
                $(self.$field.start_from(&prepared.$field);)+
            }

            pub(crate) fn trim(&mut self) {
                $(self.$field.trim();)+
            }
        }
    };
}

pub(super) use models;
