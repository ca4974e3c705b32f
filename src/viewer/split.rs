//! Two pictures of one view, side by side.

use crate::scene::environment::Environment;
use crate::scene::settings::Settings;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Mode {
    #[default]
    Off,
    /// The right side has settings of its own.
    Settings,
    /// The CPU draws the right side.
    Cpu,
    /// The right side is the classed difference between the GPU and the CPU.
    Difference,
}

pub(super) struct Split {
    pub(super) mode: Mode,
    /// The share of the view that is left of it.
    pub(super) divider: f32,
    /// The keys in which the right side's settings differ. All others follow the left side's.
    differences: toml::Table,
    /// The right side's, if it has another.
    environment: Option<Environment>,
}

impl Mode {
    pub(super) const ALL: [Self; 4] = [Self::Off, Self::Settings, Self::Cpu, Self::Difference];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Off => "off",
            Self::Settings => "two settings",
            Self::Cpu => "GPU and CPU",
            Self::Difference => "their difference",
        }
    }
}

impl Default for Split {
    fn default() -> Self {
        Self {
            mode: Mode::Off,
            divider: 0.5,
            environment: None,
            differences: toml::Table::from_iter([("shading".into(), "gouraud".into())]),
        }
    }
}

/// Without the environment, whose key would read its file again.
fn keys(settings: &Settings) -> toml::Table {
    let plain = Settings {
        environment: Environment::None,
        ..settings.clone()
    };
    toml::Table::try_from(plain).unwrap_or_default()
}

impl Split {
    pub(super) fn right(&self, left: &Settings) -> Settings {
        let mut all = keys(left);
        all.extend(self.differences.clone());
        Settings {
            environment: self
                .environment
                .as_ref()
                .unwrap_or(&left.environment)
                .clone(),
            ..all.try_into().unwrap_or_else(|_| left.clone())
        }
    }

    pub(super) fn set_right(&mut self, left: &Settings, right: &Settings) {
        self.environment =
            (right.environment != left.environment).then(|| right.environment.clone());
        let left = keys(left);
        self.differences = keys(right)
            .into_iter()
            .filter(|(key, value)| left.get(key) != Some(value))
            .collect();
    }

    /// What tells each side from the other.
    pub(super) fn labels(&self, left: &Settings) -> [String; 2] {
        let describe = |values: &toml::Table, environment: Option<&Environment>| {
            let environment =
                environment.map(|own| format!("environment: {}", own.name().unwrap_or("file")));
            let value = |key: &String| {
                values.get(key).map_or("auto".into(), |value| {
                    value.as_str().map_or(value.to_string(), str::to_owned)
                })
            };
            self.differences
                .keys()
                .map(|key| format!("{key}: {}", value(key)))
                .chain(environment)
                .collect::<Vec<_>>()
                .join("\n")
        };
        match self.mode {
            Mode::Off | Mode::Settings => [
                describe(
                    &keys(left),
                    self.environment.as_ref().and(Some(&left.environment)),
                ),
                describe(&self.differences, self.environment.as_ref()),
            ],
            Mode::Cpu => ["GPU".into(), "CPU".into()],
            Mode::Difference => ["GPU".into(), "difference from the CPU".into()],
        }
    }
}
