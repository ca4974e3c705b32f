//! Which settings outlive a load. `old` are those that the last load gave, `edited` what the user
//! has made of them, and `new` what this load gives.

use crate::scene::settings::Settings;

/// The user's, unless the file's own have changed.
pub(super) fn after_saving(old: &Settings, edited: &Settings, new: Settings) -> Settings {
    // An environment that is read again is another map, but the same setting.
    let [old_file, new_file] = [old, &new].map(|settings| settings.environment.map()?.path());
    let mut comparable = new.clone();
    if old_file.is_some() && old_file == new_file {
        comparable.environment = old.environment.clone();
    }
    if comparable != *old {
        return new;
    }
    let mut kept = edited.clone();
    if kept.environment == old.environment {
        kept.environment = new.environment;
    }
    kept
}

/// The user's, but for a default of version 1 that a scene file left behind.
pub(super) fn for_next_model(old: &Settings, edited: &Settings, new: &Settings) -> Settings {
    let first = Settings::default();
    let mut kept = edited.clone();
    macro_rules! renew {
        ($($key:ident),*) => {$(
            if old.$key == first.$key && edited.$key == first.$key {
                kept.$key = new.$key.clone();
            }
        )*};
    }
    renew!(
        filter,
        lighting,
        environment,
        tone_map,
        maps,
        model_lights,
        framing,
        alpha_bleed
    );
    kept.variant = None;
    kept.section = new.section;
    kept.time = new.time;
    kept.animation = new.animation.clone();
    kept.fit = new.fit;
    kept
}
