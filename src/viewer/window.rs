//! Opening the window, and what differs between window systems.

use winit::dpi::{LogicalSize, PhysicalSize, Size};
use winit::event_loop::ActiveEventLoop;
use winit::window::{Theme, Window};

use super::panel;
use crate::base::error::{Error, Result};

/// `picture` is a size in pixels, and the panel comes on top of that.
pub(super) fn open(events: &ActiveEventLoop, picture: Option<[u32; 2]>) -> Result<Window> {
    let size = picture.map_or(LogicalSize::new(1240, 760).into(), |it| {
        with_panel(events, it)
    });
    let attributes = Window::default_attributes()
        .with_title("Lambent")
        .with_theme(Some(Theme::Dark))
        .with_inner_size(size)
        .with_min_inner_size(LogicalSize::new(panel::WIDTH + 60.0, 120.0));
    // Wayland's app id and X11's class both, by which a desktop finds the entry and the icon.
    #[cfg(all(unix, not(target_vendor = "apple")))]
    let attributes = winit::platform::wayland::WindowAttributesExtWayland::with_name(
        attributes, "lambent", "lambent",
    );
    let window = events.create_window(attributes);
    window.map_err(|error| Error::NoDisplay(error.to_string()))
}

fn with_panel(events: &ActiveEventLoop, [width, height]: [u32; 2]) -> Size {
    let monitor = events
        .primary_monitor()
        .or(events.available_monitors().next());
    let scale = monitor.map_or(1.0, |monitor| monitor.scale_factor());
    let size = PhysicalSize::new(
        width + (f64::from(panel::WIDTH) * scale).round() as u32,
        height,
    );
    // There a window learns its scale only once it is shown, and winit takes 1 until then.
    if is_wayland(events) {
        return size.to_logical::<f64>(scale).into();
    }
    size.into()
}

#[cfg(all(unix, not(target_vendor = "apple")))]
pub(super) fn is_wayland(events: &ActiveEventLoop) -> bool {
    winit::platform::wayland::ActiveEventLoopExtWayland::is_wayland(events)
}

#[cfg(not(all(unix, not(target_vendor = "apple"))))]
pub(super) fn is_wayland(_: &ActiveEventLoop) -> bool {
    false
}
