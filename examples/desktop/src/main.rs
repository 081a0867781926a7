//! Routes across an invented town. An index of exact hub labels is built in the background on the
//! first run, and is simply opened on later runs. Closing a street shows the new route at once, from a
//! view. Only a change that is kept is written.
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
    let columns =
        std::env::args().nth(1).and_then(|text| text.parse().ok()).unwrap_or(72u32).clamp(16, 1000);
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

impl Ready {
    /// The store remembers which streets were closed.
    fn new(oracle: Oracle, town: &Town, news: String) -> Result<Self> {
        let mut closed = Vec::new();
        for &street in &town.streets {
            let (from, to) = street.arcs()[0];
            if oracle.weight(from.to_string(), to.to_string())?.is_none() {
                closed.push(street);
            }
        }
        Ok(Self { oracle, closed, news })
    }
}

struct App {
    town: Arc<Town>,
    store: PathBuf,
    oracle: Option<Oracle>,
    /// The oracle, with the streets that are being tried.
    view: Option<Oracle>,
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
            store: std::env::temp_dir().join(format!("distoracle-town-{columns}.store")),
            oracle: None,
            view: None,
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
                        .method(Method::HubLabels)
                        .force(true)
                        .monitor(monitor)
                        .build(&town.graph()?, &store)?,
                    "Built",
                ),
                opened => (opened?, "Opened"),
            };
            let news =
                format!("{verb} the {} index in {:.0?}.", oracle.info().method, start.elapsed());
            Ready::new(oracle, &town, news)
        }));
    }

    /// Closes each street that is being tried, or opens it again.
    fn changes(&self) -> Changes {
        let mut changes = Changes::new();
        for &street in &self.marks.tried {
            for (from, to) in street.arcs() {
                let (from, to) = (from.to_string(), to.to_string());
                if self.marks.closed.contains(&street) {
                    changes.set(&from, &to, street.metres());
                } else {
                    changes.remove(&from, &to);
                }
            }
        }
        changes
    }

    /// Writes the changes. Routes can still be asked for meanwhile.
    fn keep(&mut self, window: &egui::Context, oracle: Oracle) {
        let (changes, town, start) = (self.changes(), self.town.clone(), Instant::now());
        self.task = Some(Task::spawn(window, move |monitor| {
            let update = oracle.with_monitor(monitor).apply(&changes)?.update;
            let news = format!(
                "Index {}: {} labels in {:.0?}.",
                update.outcome,
                update.labels_written,
                start.elapsed()
            );
            Ready::new(oracle, &town, news)
        }));
    }

    fn try_streets(&mut self, streets: Vec<Street>) {
        self.marks.tried = streets;
        match self.oracle.as_ref().map(|oracle| oracle.assuming(&self.changes())).transpose() {
            Ok(view) => self.view = view,
            Err(error) => self.news = error.to_string(),
        }
    }

    fn find_route(&mut self) -> Result<()> {
        (self.marks.route, self.answer) = Default::default();
        let (Some(view), [from, to]) = (&self.view, &self.marks.ends[..]) else {
            return Ok(());
        };
        let steps = view.path(from.to_string(), to.to_string())?.unwrap_or_default();
        self.marks.route =
            steps.iter().filter_map(|step| Junction::from_name(&step.name)).collect();
        self.answer = steps.last().map_or("no route".into(), |last| format!("{} m", last.distance));
        Ok(())
    }

    /// Returns whether the route may have changed.
    fn show_controls(&mut self, ui: &mut egui::Ui) -> bool {
        let mut is_new = false;
        ui.horizontal(|ui| {
            ui.label(
                "Click two junctions for a route. Arrows are one-way. Right-click a street to close or reopen it.",
            );
            ui.strong(&self.answer);
        });
        ui.horizontal(|ui| match self.task.as_ref().map(|task| task.show(ui)) {
            Some(None) => {}
            Some(Some(Ok(Ready { oracle, closed, news }))) => {
                (self.task, self.oracle, self.marks.closed, self.news, is_new) =
                    (None, Some(oracle), closed, news, true);
                self.try_streets(Vec::new());
            }
            Some(Some(Err(error))) => {
                (self.task, self.news, is_new) = (None, error.to_string(), true)
            }
            None => {
                if self.oracle.is_none() && ui.button("Build the index").clicked() {
                    self.open_or_build(ui.ctx());
                }
                if let Some(oracle) = self.oracle.clone().filter(|_| !self.marks.tried.is_empty()) {
                    if ui.button("Keep the change").clicked() {
                        self.keep(ui.ctx(), oracle);
                    }
                    if ui.button("Drop it").clicked() {
                        self.try_streets(Vec::new());
                        is_new = true;
                    }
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
            match map::show(ui, &self.town, &self.marks) {
                Some(Click::Junction(junction)) => {
                    if self.marks.ends.len() == 2 {
                        self.marks.ends.clear();
                    }
                    self.marks.ends.push(junction);
                    is_stale = true;
                }
                Some(Click::Street(street)) if self.oracle.is_some() && self.task.is_none() => {
                    let mut tried = self.marks.tried.clone();
                    match tried.iter().position(|&other| other == street) {
                        Some(at) => _ = tried.remove(at),
                        None => tried.push(street),
                    }
                    self.try_streets(tried);
                    is_stale = true;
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
