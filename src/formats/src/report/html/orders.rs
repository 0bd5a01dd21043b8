//! The orders' prices, and a sorting sheet for each.

use super::tables::{number_cells, part_cells, price_cells, table};
use super::{Page, number};
use crate::report::prices::{Line, Order, sharing_rule};
use crate::text::escape;

impl Page<'_> {
    fn has_orders(&self) -> bool {
        self.prices.orders.iter().any(Order::is_named)
    }

    /// The headings over [`price_cells`].
    pub(super) fn price_headings(&self) -> [String; 3] {
        let material = self.prices.builds.first().map(|it| &it.terms[it.terms.len() - 3]);
        let material = material.map(|term| format!("{} <small>{}</small>", term.name, term.unit));
        let material = format!("#{}", material.unwrap_or("Material".into()));
        ["#Time <small>h</small>".into(), material, "#Cost".into()]
    }

    pub(super) fn sharing_note(&self) -> String {
        format!(r#"<p class="note">{}</p>"#, sharing_rule(self.job.mode))
    }

    pub(super) fn orders(&self) -> String {
        if !self.has_orders() {
            return String::new();
        }
        let rows = self.prices.orders.iter().zip(1..).map(|(order, number)| {
            let due = order.lines.keys().filter_map(|&part| self.job.parts[part].due).min();
            let placed: usize = order.lines.values().map(Line::placed).sum();
            let left: usize = order.lines.values().map(|line| line.left_over).sum();
            format!(
                r##"<td><a href="#order-{number}">{}</a><td>{}{}{}"##,
                title(order),
                due.map(|due| due.to_string()).unwrap_or_default(),
                number_cells([placed, left].map(|count| count.to_string())),
                price_cells(order.price),
            )
        });
        let prices = self.price_headings();
        let mut headings = vec!["Order", "Due", "#Parts", "#Left over"];
        headings.extend(prices.iter().map(String::as_str));
        let table = table("builds", &headings, rows);
        format!("<section><h2>Orders</h2>{table}{}</section>\n", self.sharing_note())
    }

    /// Each is printed on a page of its own.
    pub(super) fn sorting_sheets(&self) -> String {
        let orders = self.prices.orders.iter().filter(|_| self.has_orders());
        orders.zip(1..).map(|(order, number)| self.sorting_sheet(order, number)).collect()
    }

    fn sorting_sheet(&self, order: &Order, number_of_order: usize) -> String {
        let rows = order.lines.iter().map(|(&index, line)| {
            let part = &self.job.parts[index];
            let word = self.words[0].to_lowercase();
            let builds =
                line.builds.iter().map(|(at, count)| format!("{count} in {word} {}", at + 1));
            let left = (line.left_over > 0).then(|| format!("<b>{} left over</b>", line.left_over));
            let due = part.due.map(|due| due.to_string());
            let labels = [self.job.material_of(part), part.set.as_deref(), due.as_deref()];
            format!(
                r#"{}<td class="n count">{}<td>{}<td class="n">{}{}"#,
                part_cells(self.job, index),
                line.placed(),
                builds.chain(left).collect::<Vec<_>>().join(", "),
                part.mesh.bounds_at(&part.frame).size().map(number).join(" × "),
                labels.map(|label| format!("<td>{}", escape(label.unwrap_or_default()))).concat(),
            )
        });
        let headings = ["", "Part", "#Count", "Where", "#Size, mm", "Material", "Set", "Due"];
        format!(
            "<section class=\"sheet\" id=\"order-{number_of_order}\"><h2>{} <small>sorting sheet</small></h2>{}</section>\n",
            title(order),
            table("parts", &headings, rows)
        )
    }
}

fn title(order: &Order) -> String {
    let names: Vec<String> =
        [order.customer, order.order].into_iter().flatten().map(escape).collect();
    if names.is_empty() { "No order".into() } else { names.join(" · ") }
}
