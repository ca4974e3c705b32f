//! Enums whose variants are words in a scene file or on the command line.

/// Declares an enum that is read from and written as one word per variant.
macro_rules! choice {
    ($(#[$meta:meta])* $name:ident { $($(#[$variant_meta:meta])* $variant:ident = $word:literal,)+ }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
        #[serde(try_from = "String")]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_meta])* #[serde(rename = $word)] $variant,)+
        }

        impl $name {
            /// Every value, in the order of the documentation.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// The word for this value in files and flags.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)+
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl std::str::FromStr for $name {
            type Err = String;

            fn from_str(word: &str) -> std::result::Result<Self, String> {
                let found = Self::ALL.iter().find(|value| value.name().eq_ignore_ascii_case(word));
                found.copied().ok_or_else(|| $crate::base::choice::unknown("value", word, &[$($word),+]))
            }
        }

        impl TryFrom<String> for $name {
            type Error = String;

            fn try_from(word: String) -> std::result::Result<Self, String> {
                word.parse()
            }
        }
    };
}
pub(crate) use choice;

/// The entry of `allowed` that `word` is most like, if any is like it at all.
pub(crate) fn nearest<'a>(word: &str, allowed: &[&'a str]) -> Option<&'a str> {
    let scored = allowed
        .iter()
        .map(|known| (strsim::jaro_winkler(word, known), *known));
    let (score, known) = scored.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (score > 0.6).then_some(known)
}

/// The message for a `word` that is not in `allowed`.
pub(crate) fn unknown(what: &str, word: &str, allowed: &[&str]) -> String {
    let hint =
        nearest(word, allowed).map_or(String::new(), |known| format!(" (did you mean `{known}`?)"));
    format!(
        "unknown {what} `{word}`{hint}; allowed: {}",
        allowed.join(", ")
    )
}
