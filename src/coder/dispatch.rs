//! Turns the list of coders into the types that stand for all of them. Dispatch happens once for
//! each block.

macro_rules! coders {
    ($($module:ident: $($id:literal => $name:ident),+;)+) => {
        use alloc::vec::Vec;

        use crate::symbols::{Consumer, Producer};
        use crate::{Coder, Damage};
        use per_context::PerContext;

        /// A coder, as a block's method names it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum CoderId {
            $($($name = $id,)+)+
        }

        impl CoderId {
            pub(crate) fn parse(id: u8) -> Option<Self> {
                [$($(Self::$name,)+)+].into_iter().find(|&coder| coder as u8 == id)
            }

            /// `None` for `auto`.
            pub(crate) fn named(coder: Coder) -> Option<Self> {
                match coder {
                    Coder::Auto => None,
                    $($(Coder::$name => Some(Self::$name),)+)+
                }
            }

            #[cfg(feature = "std")]
            pub(crate) fn name(self) -> Coder {
                match self { $($(Self::$name => Coder::$name,)+)+ }
            }

            pub(crate) fn version(self) -> u8 {
                match self { $($(Self::$name)|+ => <$module::Encoder>::VERSION,)+ }
            }

            pub(crate) fn is_in_order(self) -> bool {
                match self { $($(Self::$name)|+ => <$module::Encoder>::IS_IN_ORDER,)+ }
            }

            pub(crate) fn can_be_open(self) -> bool {
                match self { $($(Self::$name)|+ => <$module::Decoder>::CAN_BE_OPEN,)+ }
            }
        }

        /// What the coders carry from block to block. Both ends of a stream hold the same.
        #[derive(Clone, Default)]
        pub(crate) struct Memory {
            $($module: PerContext<<$module::Encoder as Encode>::Context>,)+
        }

        impl Memory {
            pub(crate) fn restart(&mut self) {
                $(self.$module.restart();)+
            }

            pub(crate) fn start_from(&mut self, prepared: &Self) {
                $(self.$module.start_from(&prepared.$module);)+
            }

            /// Takes over what `coder` has learnt about some contexts in `other`.
            pub(crate) fn copy_from(&mut self, other: &mut Self, coder: CoderId, which: Contexts) {
                match coder {
                    $($(CoderId::$name)|+ => {
                        self.$module.of(which).clone_from_slice(other.$module.of(which))
                    })+
                }
            }
        }

        /// The working memory of every coder's encoder.
        #[derive(Default)]
        pub(crate) struct Encoders {
            $($module: $module::Encoder,)+
        }

        impl Encoders {
            pub(crate) fn encode(
                &mut self,
                coder: CoderId,
                (memory, which): (&mut Memory, Contexts),
                block: &mut impl Producer,
                budget: Budget,
                out: &mut Vec<u8>,
            ) -> Option<CoderId> {
                match coder {
                    $($(CoderId::$name)|+ => {
                        self.$module.encode(coder, memory.$module.of(which), block, budget, out)
                    })+
                }
            }
        }

        /// The working memory of every coder's decoder.
        #[derive(Default)]
        pub(crate) struct Decoders {
            $($module: $module::Decoder,)+
        }

        impl Decoders {
            pub(crate) fn decode(
                &mut self,
                coder: CoderId,
                (memory, which): (&mut Memory, Contexts),
                bytes: &[u8],
                has_stop: bool,
                block: &mut impl Consumer,
            ) -> Result<usize, Damage> {
                match coder {
                    $($(CoderId::$name)|+ => {
                        self.$module.decode(coder, memory.$module.of(which), bytes, has_stop, block)
                    })+
                }
            }
        }
    };
}

pub(super) use coders;
