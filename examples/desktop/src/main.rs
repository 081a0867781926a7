//! Routes across an invented town. An index of exact hub labels is built in the background on the
//! first run, is edited in place when a street is closed, and is simply opened on later runs.
//!
//!     cargo run --release --manifest-path examples/desktop/Cargo.toml [-- COLUMNS]

mod map;
mod task;
mod town;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use distoracle::oracle::OpenOptions;
use distoracle::{Builder, Changes, Error, Method, Oracle, Result};
use eframe::egui;

use map::{Click, Marks};
use task::Task;
use town::{Junction, Street, Town};

fn main() -> eframe::Result {
    let columns = std::env::args()
        .nth(1)
        .and_then(|text| text.parse().ok())
        .unwrap_or(120u32)
        .clamp(16, 1000);
    let viewport = egui::ViewportBuilder::default().with_inner_size([1000.0, 690.0]);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    eframe::run_native(
        "distoracle",
        options,
        Box::new(|context| Ok(Box::new(App::new(&context.egui_ctx, columns)))),
    )
}

/// What a background task hands back.
struct Ready {
    oracle: Oracle,
    closed: Vec<Street>,
    news: String,
}

struct App {
    town: Arc<Town>,
    store: PathBuf,
    oracle: Option<Oracle>,
    task: Option<Task<Ready>>,
    marks: Marks,
    news: String,
    answer: String,
}

impl App {
    fn new(window: &egui::Context, columns: u32) -> Self {
        window.set_theme(egui::Theme::Light);
        let mut app = Self {
            town: Arc::new(Town::new(columns)),
            store: std::env::temp_dir().join(format!("distoracle-desktop-{columns}.store")),
            oracle: None,
            task: None,
            marks: Marks::default(),
            news: String::new(),
            answer: String::new(),
        };
        app.open_or_build(window);
        app
    }

    fn open_or_build(&mut self, window: &egui::Context) {
        let (town, store, start) = (self.town.clone(), self.store.clone(), Instant::now());
        self.task = Some(Task::spawn(window, move |monitor| {
            let (oracle, verb) = match OpenOptions::new().monitor(monitor.clone()).open(&store) {
                Err(Error::NotFound { .. } | Error::Damaged { .. }) => (
                    Builder::new()
                        .method(Method::Auto)
                        .force(true)
                        .monitor(monitor)
                        .build(&town.graph()?, &store)?,
                    "Built",
                ),
                opened => (opened?, "Opened"),
            };
            let news =
                format!("{verb} the {} index in {:.0?}.", oracle.info().method, start.elapsed());
            // The store remembers which streets were closed.
            let mut closed = Vec::new();
            for &street in &town.streets {
                if oracle.weight(street.0.to_string(), street.1.to_string())?.is_none() {
                    closed.push(street);
                }
            }
            Ok(Ready { oracle, closed, news })
        }));
    }

    /// Closes a street or opens it again. Routes can still be asked for meanwhile.
    fn toggle(&mut self, window: &egui::Context, oracle: Oracle, street: Street) {
        let (mut changes, mut closed, start) =
            (Changes::new(), self.marks.closed.clone(), Instant::now());
        let (u, v) = (street.0.to_string(), street.1.to_string());
        if let Some(at) = closed.iter().position(|&other| other == street) {
            closed.remove(at);
            changes.set(&u, &v, street.metres());
        } else {
            closed.push(street);
            changes.remove(&u, &v);
        }
        self.task = Some(Task::spawn(window, move |monitor| {
            let update = oracle.with_monitor(monitor).apply(&changes)?.update;
            let news = format!(
                "Index {}: {} labels in {:.0?}.",
                update.outcome,
                update.labels_written,
                start.elapsed()
            );
            Ok(Ready { oracle, closed, news })
        }));
    }

    fn find_route(&mut self) -> Result<()> {
        (self.marks.route, self.answer) = Default::default();
        let (Some(oracle), [from, to]) = (&self.oracle, &self.marks.ends[..]) else {
            return Ok(());
        };
        let (from, to) = (from.to_string(), to.to_string());
        let steps = oracle.path(&from, &to)?.unwrap_or_default();
        self.marks.route =
            steps.iter().filter_map(|step| Junction::from_name(&step.name)).collect();
        self.answer = match steps.last().zip(oracle.answer(&from, &to)?) {
            Some((last, answer)) if answer.is_exact() => {
                format!("{} m, the shortest route", last.distance)
            }
            Some((last, answer)) => {
                format!("{} m; no route is under {} m", last.distance, answer.lower_bound)
            }
            None => "no route".into(),
        };
        Ok(())
    }

    /// Returns whether the route may have changed.
    fn show_controls(&mut self, ui: &mut egui::Ui) -> bool {
        let mut is_new = false;
        ui.horizontal(|ui| {
            ui.label(
                "Click two junctions for a route. Right-click a street to close or reopen it.",
            );
            ui.strong(&self.answer);
        });
        ui.horizontal(|ui| match self.task.as_ref().map(|task| task.show(ui)) {
            Some(None) => {}
            Some(Some(Ok(Ready { oracle, closed, news }))) => {
                (self.task, self.oracle, self.marks.closed, self.news, is_new) =
                    (None, Some(oracle), closed, news, true);
            }
            Some(Some(Err(error))) => {
                (self.task, self.news, is_new) = (None, error.to_string(), true)
            }
            None => {
                if self.oracle.is_none() && ui.button("Build the index").clicked() {
                    self.open_or_build(ui.ctx());
                }
                ui.label(&self.news);
            }
        });
        is_new
    }
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        egui::CentralPanel::default().show(ui, |ui| {
            let mut is_stale = self.show_controls(ui);
            match (map::show(ui, &self.town, &self.marks), self.oracle.clone()) {
                (Some(Click::Junction(junction)), _) => {
                    if self.marks.ends.len() == 2 {
                        self.marks.ends.clear();
                    }
                    self.marks.ends.push(junction);
                    is_stale = true;
                }
                (Some(Click::Street(street)), Some(oracle)) if self.task.is_none() => {
                    self.toggle(ui.ctx(), oracle, street)
                }
                _ => {}
            }
            if is_stale {
                self.find_route().unwrap_or_else(|error| self.news = error.to_string());
                ui.ctx().request_repaint();
            }
        });
    }
}
