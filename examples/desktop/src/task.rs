//! Long work on another thread, with its progress and a way to cancel it.

use std::sync::{Arc, Mutex, mpsc};

use distoracle::monitor::Event;
use distoracle::{Monitor, Result};
use eframe::egui;

#[derive(Clone, Copy)]
struct Progress {
    stage: &'static str,
    fraction: f32,
}

pub struct Task<T> {
    monitor: Monitor,
    progress: Arc<Mutex<Progress>>,
    result: mpsc::Receiver<Result<T>>,
}

impl<T: Send + 'static> Task<T> {
    pub fn spawn(
        window: &egui::Context,
        work: impl FnOnce(Monitor) -> Result<T> + Send + 'static,
    ) -> Self {
        let progress = Arc::new(Mutex::new(Progress { stage: "working", fraction: 0.0 }));
        let (shared, redraw) = (progress.clone(), window.clone());
        let monitor = Monitor::with_notices(move |event| {
            let progress = match event {
                Event::Progress { stage, fraction, .. } => Progress { stage, fraction },
                Event::Waiting => Progress { stage: "waiting for another window", fraction: 0.0 },
                _ => return,
            };
            *shared.lock().unwrap() = progress;
            redraw.request_repaint();
        });
        let ((sender, result), watcher, redraw) =
            (mpsc::channel(), monitor.clone(), window.clone());
        std::thread::spawn(move || {
            let _ = sender.send(work(watcher));
            redraw.request_repaint();
        });
        Self { monitor, progress, result }
    }

    /// Shows a progress bar and a cancel button until there is a result.
    pub fn show(&self, ui: &mut egui::Ui) -> Option<Result<T>> {
        let Progress { stage, fraction } = *self.progress.lock().unwrap();
        if ui.button("Cancel").clicked() {
            self.monitor.cancel();
        }
        ui.add(egui::ProgressBar::new(fraction).text(stage).desired_width(320.0));
        self.result.try_recv().ok()
    }
}
