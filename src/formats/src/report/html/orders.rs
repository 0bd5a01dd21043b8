//! The orders' prices, and a sorting sheet for each.

use super::tables::{number_heading, part_cells, price_cells, table};
use super::{Page, number};
use crate::report::prices::{Line, Order, sharing_rule};
use maud::{Markup, html};

impl Page<'_> {
    fn has_orders(&self) -> bool {
        self.prices.orders.values().any(|it| it.customer.or(it.order).is_some())
    }

    /// The headings over [`price_cells`].
    pub(super) fn price_headings(&self) -> Markup {
        let material = self.prices.builds.first().map(|it| &it.terms[it.terms.len() - 3]);
        html! {
            (number_heading("Time", "h"))
            @if let Some(term) = material { (number_heading(term.name, term.unit)) }
            @else { th.n { "Material" } }
            th.n { "Cost" }
        }
    }

    pub(super) fn sharing_note(&self) -> Markup {
        html! { p.note { (sharing_rule(self.job.mode())) } }
    }

    pub(super) fn orders(&self) -> Markup {
        if !self.has_orders() {
            return html! {};
        }
        let headings = html! {
            th { "Order" } th { "Due" } th.n { "Parts" } th.n { "Left over" }
            (self.price_headings())
        };
        let rows = self.prices.orders.values().zip(1..).map(|(order, number)| {
            let due = order.lines.keys().filter_map(|&part| self.job.parts[part].due).min();
            html! {
                td { a href={ "#order-" (number) } { (title(order)) } }
                td { @if let Some(due) = due { (due) } }
                td.n { (order.lines.values().map(Line::placed).sum::<usize>()) }
                td.n { (order.lines.values().map(|line| line.left_over).sum::<usize>()) }
                (price_cells(order.price))
            }
        });
        let table = table("builds", headings, rows);
        html! { section { h2 { "Orders" } (table) (self.sharing_note()) } }
    }

    /// For each order, a list of its parts and the builds that hold them, on a page of its own.
    pub(super) fn sorting_sheets(&self) -> Markup {
        let orders = self.prices.orders.values().filter(|_| self.has_orders());
        html! {
            @for (order, number) in orders.zip(1..) {
                section.sheet id={ "order-" (number) } {
                    h2 { (title(order)) " " small { "sorting sheet" } }
                    (self.sorting_table(order))
                }
            }
        }
    }

    fn sorting_table(&self, order: &Order) -> Markup {
        let headings = html! {
            th {} th { "Part" } th.n { "Count" } th { "Where" } th.n { "Size, mm" }
            th { "Material" } th { "Set" } th { "Due" }
        };
        let rows = order.lines.iter().map(|(&index, line)| {
            let part = &self.job.parts[index];
            let word = self.words[0].to_lowercase();
            let builds =
                line.builds.iter().map(|(at, count)| format!("{count} in {word} {}", at + 1));
            html! {
                (part_cells(self.job, index))
                td.n.count { @if !line.is_cage { (line.placed()) } }
                td {
                    (builds.collect::<Vec<_>>().join(", "))
                    @if line.left_over > 0 {
                        @if !line.builds.is_empty() { ", " }
                        b { (line.left_over) " left over" }
                    }
                }
                td.n { (part.mesh.bounds_at(&part.frame).size().map(number).join(" × ")) }
                td { (self.job.recipe_of(part).material.unwrap_or_default()) }
                td { (part.set.as_deref().unwrap_or_default()) }
                td { @if let Some(due) = part.due { (due) } }
            }
        });
        table("parts", headings, rows)
    }
}

fn title(order: &Order) -> String {
    let names: Vec<&str> = [order.customer, order.order].into_iter().flatten().collect();
    if names.is_empty() { "No order".into() } else { names.join(" · ") }
}
