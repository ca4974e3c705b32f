//! What fills the window: a graphics card, or the CPU with no driver at all.

use std::sync::Arc;

use winit::event_loop::OwnedDisplayHandle;
use winit::window::Window;

use super::card::Card;
use super::screen::{Adapters, Screen};
use super::software::Software;
use super::worker::{AroundOpening, opening};
use crate::base::error::{Error, Result};
use crate::gpu::caution::Caution;
use crate::renderer::{Aim, Backend, Renderer};

/// `adapter` or `software`, to overrule the choice of display.
const VARIABLE: &str = "LAMBENT_WINDOW";

/// What the user asked to draw with.
pub(crate) struct Wish {
    pub(crate) backend: Backend,
    pub(crate) adapter: Option<String>,
    pub(crate) around_opening: AroundOpening,
}

pub(super) enum Display {
    Card(Box<Card>),
    Software(Software),
}

impl Display {
    /// A software window comes with what is to draw its pictures. That may be an adapter: one that
    /// is software too, whose slow frames would hold up the interface if they shared its queue, or
    /// a card that cannot reach this display.
    pub(super) fn open(
        window: &Arc<Window>,
        handle: &OwnedDisplayHandle,
        wish: &Wish,
    ) -> Result<(Self, Option<Renderer>)> {
        let on_card = |adapters| Self::on_card(window, handle, wish, adapters, Caution::default());
        let card = match std::env::var(VARIABLE).unwrap_or_default().as_str() {
            "adapter" => Some(on_card(Adapters::All)?),
            "" if wish.backend != Backend::Cpu => on_card(Adapters::Hardware).ok(),
            "" | "software" => None,
            _ => return Err(Error::invalid(VARIABLE, "must be `adapter` or `software`")),
        };
        if let Some(card) = card {
            return Ok((card, None));
        }
        let open = || Renderer::open(wish.backend, wish.adapter.as_deref(), Aim::Speed);
        let renderer = opening(wish.around_opening, open)?;
        Ok((
            Self::Software(Software::new(window.clone())?),
            Some(renderer),
        ))
    }

    pub(super) fn on_card(
        window: &Arc<Window>,
        handle: &OwnedDisplayHandle,
        wish: &Wish,
        adapters: Adapters,
        caution: Caution,
    ) -> Result<Self> {
        let open = || Screen::new(window.clone(), handle, wish.adapter.as_deref(), adapters);
        let screen = opening(wish.around_opening, open)?;
        Ok(Self::Card(Box::new(Card::new(screen, caution))))
    }

    pub(super) fn card(&mut self) -> Option<&mut Card> {
        match self {
            Self::Card(card) => Some(card),
            Self::Software(_) => None,
        }
    }

    /// Paints the interface, pictures included, and shows it.
    pub(super) fn present(
        &mut self,
        context: &egui::Context,
        output: &mut egui::FullOutput,
    ) -> Result<()> {
        match self {
            Self::Card(card) => card.present(context, output),
            Self::Software(software) => software.present(context, output)?,
        }
        Ok(())
    }
}
