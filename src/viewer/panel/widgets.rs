//! The rows that the panel is made of: a name, and a control.

use std::fmt::Display;
use std::ops::RangeInclusive;

use egui::emath::Numeric;
use egui::{ComboBox, DragValue, Grid, Slider, Ui};

use crate::base::color::{Color, Transfer};

pub(super) fn rows(ui: &mut Ui, id: &str, add: impl FnOnce(&mut Ui)) {
    Grid::new(id)
        .num_columns(2)
        .min_col_width(84.0)
        .spacing([6.0, 4.0])
        .show(ui, add);
}

pub(super) fn row<R>(ui: &mut Ui, name: &str, add: impl FnOnce(&mut Ui) -> R) -> R {
    ui.label(name);
    let result = ui.horizontal(add).inner;
    ui.end_row();
    result
}

pub(super) fn menu<T: Copy + PartialEq>(
    ui: &mut Ui,
    name: &str,
    value: &mut T,
    all: &[T],
    word: impl Fn(T) -> String,
) {
    row(ui, name, |ui| {
        ComboBox::from_id_salt(name)
            .width(166.0)
            .height(400.0)
            .truncate()
            .selected_text(word(*value))
            .show_ui(ui, |ui| {
                all.iter()
                    .for_each(|&option| _ = ui.selectable_value(value, option, word(option)));
            });
    });
}

pub(super) fn choose<T: Copy + PartialEq + Display>(
    ui: &mut Ui,
    name: &str,
    value: &mut T,
    all: &[T],
) {
    menu(ui, name, value, all, |option| option.to_string());
}

/// A value from a file that lies outside `range` stays as it is until it is changed.
pub(super) fn slider<T: Numeric>(value: &mut T, range: RangeInclusive<T>) -> Slider<'_> {
    Slider::new(value, range).clamping(egui::SliderClamping::Edits)
}

pub(super) fn slide<T: Numeric>(
    ui: &mut Ui,
    name: &str,
    value: &mut T,
    range: RangeInclusive<T>,
) -> bool {
    row(ui, name, |ui| ui.add(slider(value, range)).changed())
}

pub(super) fn triple(
    ui: &mut Ui,
    name: &str,
    values: &mut [f64; 3],
    speed: f64,
    least: f64,
) -> bool {
    let field = |ui: &mut Ui, value: &mut f64| {
        ui.add_sized(
            [51.0, 18.0],
            DragValue::new(value)
                .speed(speed)
                .range(least..=f64::MAX)
                .max_decimals(3),
        )
        .changed()
    };
    row(ui, name, |ui| {
        values
            .iter_mut()
            .fold(false, |changed, value| changed | field(ui, value))
    })
}

/// A colour and, beside it, its brightest channel, which may exceed 1. Returns whether it changed.
pub(super) fn color(ui: &mut Ui, color: &mut Color, transfer: Transfer) -> bool {
    let linear = color.linear(transfer);
    let mut level = linear.max_element();
    let overshoot = linear.max_element().max(1.0);
    let mut swatch = (linear / overshoot).to_array();
    let changed = if ui.color_edit_button_rgb(&mut swatch).changed() {
        glam::Vec3::from(swatch) * overshoot
    } else if ui
        .add(
            DragValue::new(&mut level)
                .speed(0.005)
                .range(0.0..=1e6)
                .max_decimals(3),
        )
        .changed()
    {
        if linear.max_element() > 0.0 {
            linear / linear.max_element() * level
        } else {
            glam::Vec3::splat(level)
        }
    } else {
        return false;
    };
    *color = Color::from(changed.to_array()).with_alpha(color.alpha());
    true
}
