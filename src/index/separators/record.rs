//! Tree nodes as they are stored: in LEB128, and mostly as differences.

use std::hint::select_unpredictable;

use super::label::NO_PATH;
use super::node::{STORED_SIZE, Shortcut, TreeNode, TreePosition};
use crate::graph::{NO_VERTEX, Side, Vertex};
use crate::store::{LONGEST, Meta, item_range, take_number, write_number};

/// A difference as a small number: 0, -1, 1, -2 and so on.
fn step(from: u32, to: u32) -> u64 {
    let difference = to.wrapping_sub(from) as i32;
    u64::from((difference << 1 ^ difference >> 31) as u32)
}

#[inline(always)]
fn after_step(from: u32, step: u64) -> u32 {
    from.wrapping_add((step as u32 >> 1) ^ (step as u32 & 1).wrapping_neg())
}

pub(crate) fn encode_node(v: Vertex, node: &TreeNode, out: &mut Vec<u8>) {
    let (tree_position, heads) = (node.tree_position(), node.shortcuts(Side::Out).iter());
    // Each number but the first five stands for four bytes or more of the tree node in memory.
    out.resize(LONGEST * (5 + node.0.len() / 4), 0);
    let (room, mut len) = (&mut out[..], 0);
    // A macro, since so many calls of a closure would not be inlined.
    macro_rules! put {
        ($number:expr) => {
            len += write_number($number, &mut room[len..])
        };
    }
    put!(u64::from(tree_position.size << 1 | u32::from(tree_position.is_removed)));
    put!(step(v, tree_position.rank));
    put!(tree_position.depth.into());
    put!(node.children().len() as u64);
    node.children().fold(v, |previous, child| {
        put!(step(previous, child));
        child
    });
    put!(heads.len() as u64);
    let (mut previous, mut depth, sides) = (v, tree_position.depth, node.direction().side_count());
    for (up, incoming) in heads.zip(node.shortcuts(Side::In).iter()) {
        // The vertices of a separator have consecutive ids, and consecutive depths.
        let surprise = step(previous.wrapping_sub(depth - up.depth), up.head);
        put!(u64::from(depth - up.depth - 1) << 1 | u64::from(surprise != 0));
        if surprise != 0 {
            put!(surprise);
        }
        (previous, depth) = (up.head, up.depth);
        for &Shortcut { weight, via, .. } in &[up, incoming][..sides] {
            put!((weight + 1) & NO_PATH);
            if weight != NO_PATH {
                put!(select_unpredictable(via == NO_VERTEX, 0, step(v, via)));
            }
        }
    }
    out.truncate(len);
}

/// The parent in a stored tree node, which is read only so far; `None` if that part is malformed.
pub(crate) fn decode_parent(block: &[u8], v: Vertex) -> Option<Vertex> {
    let item = item_range(block, v)?;
    let mut at = item.start;
    let mut take = || take_number(block, &mut at).filter(|_| at <= item.end);
    let [_size, _rank, _depth, children] = [take()?, take()?, take()?, take()?];
    (0..children).try_for_each(|_| take().map(drop))?;
    if take()? == 0 {
        return Some(NO_VERTEX);
    }
    let surprise = if take()? & 1 == 0 { 0 } else { take()? };
    Some(after_step(v.wrapping_sub(1), surprise))
}

/// Whether a stored tree node says that its label is stored; `None` if that part is malformed.
pub(crate) fn decode_is_stored(block: &[u8], v: Vertex) -> Option<bool> {
    Some(take_number(block, &mut item_range(block, v)?.start)? >> 1 >= STORED_SIZE.into())
}

/// The tree node of `v` in its form in memory. `None` if it is malformed, or names a vertex that the store does not have.
pub(crate) fn decode_node(block: &[u8], v: Vertex, meta: &Meta) -> Option<TreeNode<'static>> {
    let (direction, item) = (meta.profile.direction, item_range(block, v)?);
    let vertex = |v: Vertex| (v < meta.id_count).then_some(v);
    let mut at = item.start;
    let mut take = || take_number(block, &mut at).filter(|_| at <= item.end);
    // Each child and each shortcut takes a byte or more.
    let count = |count: u64| usize::try_from(count).ok().filter(|&count| count < item.len());
    let flags = take().filter(|flags| flags >> 1 <= STORED_SIZE.into())? as u32;
    let rank = vertex(after_step(v, take()?))?;
    let depth = vertex(take()?.try_into().ok()?)?;
    let tree_position = TreePosition { rank, depth, size: flags >> 1, is_removed: flags & 1 != 0 };
    let mut children = Vec::new();
    for _ in 0..count(take()?)? {
        let previous = children.last().copied();
        let child = vertex(after_step(previous.unwrap_or(v), take()?))?;
        children.push(Some(child).filter(|&child| previous < Some(child))?);
    }
    let (heads, mut head, mut depth) = (count(take()?)?, v, depth);
    let mut shortcuts =
        vec![Shortcut { head, depth, weight: 0, via: 0 }; heads * direction.side_count()];
    for nth in 0..heads {
        let code = take()?;
        let rise = u32::try_from((code >> 1) + 1).ok()?;
        let surprise = if code & 1 == 0 { 0 } else { take()? };
        (head, depth) =
            (vertex(after_step(head.wrapping_sub(rise), surprise))?, depth.checked_sub(rise)?);
        for side in 0..direction.side_count() {
            let weight = take()?.wrapping_sub(1) & NO_PATH;
            let via = match if weight == NO_PATH { 0 } else { take()? } {
                0 => NO_VERTEX,
                step => vertex(after_step(v, step))?,
            };
            shortcuts[side * heads + nth] = Shortcut { head, depth, weight, via };
        }
    }
    // The first shortcut leads to the parent.
    (shortcuts.first().map(|up| up.depth) == tree_position.depth.checked_sub(1)).then_some(())?;
    let mut bytes = Vec::new();
    TreeNode::append(tree_position, direction, &shortcuts, &children, &mut bytes);
    Some(TreeNode(bytes.into()))
}
