// Sorts each pixel's list in place, nearest first, by merging: any number of layers in n log n.
// The twin of the sort in src/cpu/visibility/abuffer.rs.

// Joins two sorted lists.
fn merge(left: u32, right: u32) -> u32 {
    var lists = vec2u(left, right);
    var head = 0u;
    var tail = 0u;
    while lists.x != 0u && lists.y != 0u {
        if front_of(pool.nodes[lists.y - 1u]) > front_of(pool.nodes[lists.x - 1u]) {
            lists = lists.yx;
        }
        if tail == 0u {
            head = lists.x;
        } else {
            pool.nodes[tail - 1u].next = lists.x;
        }
        tail = lists.x;
        lists.x = pool.nodes[tail - 1u].next;
    }
    let rest = max(lists.x, lists.y);
    if tail == 0u {
        return rest;
    }
    pool.nodes[tail - 1u].next = rest;
    return head;
}

@compute @workgroup_size(8, 8)
fn sort_lists(@builtin(global_invocation_id) id: vec3u) {
    let at = vec2f(id.xy) + frame.offset;
    if any(at >= frame.view.size) {
        return;
    }
    let pixel = head_index(vec2i(at));
    // Like the digits of a binary counter, runs[k] is empty or a sorted list of 2^k layers.
    var runs: array<u32, 32>;
    var used = 0u;
    for (var link = atomicLoad(&heads[pixel]); link != 0u;) {
        var run = link;
        link = pool.nodes[run - 1u].next;
        pool.nodes[run - 1u].next = 0u;
        var digit = 0u;
        for (; runs[digit] != 0u; digit++) {
            run = merge(runs[digit], run);
            runs[digit] = 0u;
        }
        runs[digit] = run;
        used = max(used, digit + 1u);
    }
    var sorted = 0u;
    for (var digit = 0u; digit < used; digit++) {
        sorted = merge(runs[digit], sorted);
    }
    atomicStore(&heads[pixel], sorted);
    check_loops();
}
