//! The macro that turns the table in `parameters.rs` into types.

/// Declares `Material` for callers, `MaterialKeys` for scene files, `Parameters` for renderers, and
/// `Slot`, with the conversions between them.
macro_rules! declare_material {
    (
        colors { $($(#[$color_doc:meta])+ $color:ident = $grey:literal;)+ }
        numbers { $($(#[$number_doc:meta])+ $number:ident = $usual:literal, $range:expr;)+ }
        switches { $($(#[$switch_doc:meta])+ $switch:ident;)+ }
        maps { $($(#[$map_doc:meta])+ $map:ident = $slot:ident;)+ }
    ) => {
        /// How a surface reflects light. Each field that is set overrides the model's own material.
        #[derive(Clone, Debug, Default, PartialEq)]
        #[non_exhaustive]
        pub struct Material {
            /// A named material that replaces the model's own; the other fields override it in
            /// turn.
            pub preset: Option<Preset>,
            $($(#[$color_doc])+ pub $color: Option<Color>,)+
            $($(#[$number_doc])+ pub $number: Option<f32>,)+
            $($(#[$switch_doc])+ pub $switch: Option<bool>,)+
            $($(#[$map_doc])+ pub $map: Option<Texture>,)+
        }

        /// A material as a scene file spells it.
        #[derive(Default, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(default, deny_unknown_fields, expecting = "a table or the name of a material")]
        pub(crate) struct MaterialKeys {
            preset: Option<Preset>,
            $($color: Option<Color>,)+
            $($number: Option<f32>,)+
            $($switch: Option<bool>,)+
            $($map: Option<PathBuf>,)+
        }

        /// Every value decided, with colours in linear light.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(crate) struct Parameters {
            $(pub(crate) $color: Vec3,)+
            $(pub(crate) $number: f32,)+
            $(pub(crate) $switch: bool,)+
        }

        /// A place in a material for a texture.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Slot {
            $($slot,)+
        }

        impl Slot {
            pub(crate) const COUNT: usize = [$(Self::$slot),+].len();
            pub(crate) const ALL: [Self; Self::COUNT] = [$(Self::$slot),+];

            /// The key of its map.
            pub(crate) fn key(self) -> &'static str {
                match self {
                    $(Self::$slot => stringify!($map),)+
                }
            }
        }

        impl Material {
            pub(crate) fn map(&self, slot: Slot) -> Option<&Texture> {
                match slot {
                    $(Slot::$slot => self.$map.as_ref(),)+
                }
            }

            pub(crate) fn set_map(&mut self, slot: Slot, texture: Option<Texture>) {
                match slot {
                    $(Slot::$slot => self.$map = texture,)+
                }
            }

            /// Each field of its own, or else that of `base`.
            pub(super) fn over(&self, base: &Self) -> Self {
                Self {
                    preset: self.preset,
                    $($color: self.$color.or(base.$color),)+
                    $($number: self.$number.or(base.$number),)+
                    $($switch: self.$switch.or(base.$switch),)+
                    $($map: self.$map.as_ref().or(base.$map.as_ref()).cloned(),)+
                }
            }

            pub(super) fn parameters(&self, transfer: Transfer) -> Parameters {
                Parameters {
                    $($color: self.$color.unwrap_or(Color::grey($grey)).linear(transfer),)+
                    $($number: self.$number.unwrap_or($usual),)+
                    $($switch: self.$switch.unwrap_or(false),)+
                }
            }

            pub(crate) fn validate(&self) -> Result<()> {
                $(if let Some(color) = self.$color {
                    color.validate(stringify!($color))?;
                })+
                $(if let Some(number) = self.$number {
                    let range: std::ops::RangeInclusive<f32> = $range;
                    let allowed = format_args!("from {} to {}", range.start(), range.end());
                    require(range.contains(&number), stringify!($number), allowed)?;
                })+
                Ok(())
            }

            /// `name` is given each map's key and texture, and returns its path.
            pub(crate) fn to_keys(
                &self,
                name: impl Fn(&str, &Texture) -> Result<PathBuf>,
            ) -> Result<MaterialKeys> {
                Ok(MaterialKeys {
                    preset: self.preset,
                    $($color: self.$color,)+
                    $($number: self.$number,)+
                    $($switch: self.$switch,)+
                    $($map: self.$map.as_ref().map(|map| name(stringify!($map), map)).transpose()?,)+
                })
            }
        }

        impl MaterialKeys {
            /// `open` is given each map's key and path, and returns its texture.
            pub(crate) fn load(
                self,
                mut open: impl FnMut(&str, &Path) -> Result<Texture>,
            ) -> Result<Material> {
                Ok(Material {
                    preset: self.preset,
                    $($color: self.$color,)+
                    $($number: self.$number,)+
                    $($switch: self.$switch,)+
                    $($map: self.$map.map(|path| open(stringify!($map), &path)).transpose()?,)+
                })
            }
        }

        impl Parameters {
            /// The size of the shaders' `Parameters`, in numbers. Each colour starts a row of four.
            pub(crate) const WORDS: usize = (4 * [$(stringify!($color)),+].len() - 1
                + [$(stringify!($number)),+].len())
            .next_multiple_of(4);

            /// The colours and numbers by name, in the order of the shaders' `Parameters`.
            pub(crate) fn members(&self) -> impl Iterator<Item = (&'static str, &[f32])> {
                [
                    $((stringify!($color), &self.$color.as_ref()[..]),)+
                    $((stringify!($number), std::slice::from_ref(&self.$number)),)+
                ]
                .into_iter()
            }
        }
    };
}
pub(super) use declare_material;
