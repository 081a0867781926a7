//! Draws the town, and tells what was clicked.

use eframe::egui::{Color32, Pos2, Sense, Stroke, Ui};

use crate::town::{Junction, Street, Town};

pub enum Click {
    Junction(Junction),
    Street(Street),
}

/// What is drawn over the streets.
#[derive(Default)]
pub struct Marks {
    pub ends: Vec<Junction>,
    pub route: Vec<Junction>,
    /// In the store.
    pub closed: Vec<Street>,
    /// Those that are assumed closed, or open again, until that is kept or dropped.
    pub tried: Vec<Street>,
}

const STREET: Color32 = Color32::from_gray(175);
const ONE_WAY: Color32 = Color32::from_gray(70);
const ROUTE: Color32 = Color32::from_rgb(0, 114, 178);
const CLOSED: Color32 = Color32::from_rgb(213, 60, 0);

pub fn show(ui: &mut Ui, town: &Town, marks: &Marks) -> Option<Click> {
    let (response, painter) = ui.allocate_painter(ui.available_size(), Sense::click());
    let area = response.rect;
    let zoom = (area.width() / town.columns as f32).min(area.height() / town.rows as f32);
    let place = |junction: Junction| area.min + zoom * junction.position().to_vec2();
    let middle = |street: Street| place(street.0).lerp(place(street.1), 0.5);

    for street in &town.streets {
        match street.arcs()[..] {
            [(from, to)] => {
                painter.arrow(place(from), place(to) - place(from), Stroke::new(1.0, ONE_WAY))
            }
            _ => {
                _ = painter
                    .line_segment([place(street.0), place(street.1)], Stroke::new(1.0, STREET))
            }
        }
    }
    painter.line(marks.route.iter().copied().map(place).collect(), Stroke::new(3.5, ROUTE));
    marks.closed.iter().for_each(|&street| _ = painter.circle_filled(middle(street), 5.0, CLOSED));
    for &street in &marks.tried {
        let fill = if marks.closed.contains(&street) { Color32::WHITE } else { CLOSED };
        painter.circle(middle(street), 6.0, fill, Stroke::new(2.0, Color32::BLACK));
    }
    marks.ends.iter().for_each(|&end| {
        _ = painter.circle(place(end), 6.0, Color32::WHITE, Stroke::new(3.0, ROUTE))
    });

    let pointer = response.interact_pointer_pos()?;
    let remoteness = |point: Pos2| (16.0 * point.distance(pointer)) as u32;
    let streets = town.streets.iter().copied();
    if response.clicked() {
        streets
            .flat_map(|street| [street.0, street.1])
            .min_by_key(|&end| remoteness(place(end)))
            .map(Click::Junction)
    } else if response.secondary_clicked() {
        streets.min_by_key(|&street| remoteness(middle(street))).map(Click::Street)
    } else {
        None
    }
}
