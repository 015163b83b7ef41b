// SPDX-License-Identifier: GPL-2.0

//! The JSON form of a dump. Fields may be added, but none may change or go.

use super::{direction_name, layer_names, mode_name};
use crate::listing::{control_name, functions, need, Listed};
use firmware::Found;
use sdca::{
    address::EntityId,
    graph::{Control, DataPort, Entity, EntityKind, Mode},
    units::Micros,
};
use serde_json::{json, Value};

fn each<T>(items: impl IntoIterator<Item = T>, convert: impl FnMut(T) -> Value) -> Value {
    items.into_iter().map(convert).collect()
}

fn ids(ids: &[EntityId]) -> Value {
    each(ids, |id| id.get().into())
}

fn micros(delay: Option<Micros>) -> Value {
    delay.map(|delay| delay.0).into()
}

pub(super) fn document(found: &[Found], bare: &[firmware::Listed]) -> Value {
    let part = |part: &firmware::Listed| json!({ "path": part.path, "adr": part.adr.to_string(), "message": need(part) });
    json!({ "peripherals": each(found, peripheral), "without_functions": each(bare, part) })
}

fn peripheral(found: &Found) -> Value {
    let peripheral = &found.description.peripheral;
    let adr = peripheral.adr;
    json!({
        "path": peripheral.path.as_str(),
        "adr": adr.map(|adr| adr.to_string()),
        "link": adr.map(|adr| adr.link()),
        "manufacturer": adr.map(|adr| adr.manufacturer()),
        "part": adr.map(|adr| adr.part()),
        "conditional": found.conditional,
        "disabled": found.disabled,
        "ports": each(&peripheral.ports, port),
        "functions": each(&functions(&found.description), function),
    })
}

fn port(port: &DataPort) -> Value {
    json!({
        "number": port.number,
        "direction": direction_name(port.direction),
        "max_channels": port.max_channels,
        "word_lengths": &*port.word_lengths,
    })
}

fn function(listed: &Listed<'_>) -> Value {
    let function = listed.function;
    json!({
        "number": listed.number,
        "path": function.path.as_str(),
        "kind": function.function_type.kind().name(),
        "type": function.function_type.name(),
        "usable": listed.fault.is_none(),
        "fault": listed.fault.map(ToString::to_string),
        "controls": controls(function.graph.entity0()),
        "entities": each(function.graph.entities(), entity),
        "clusters": each(&function.clusters, |cluster| json!({
            "id": cluster.id,
            "channels": each(&cluster.channels, |channel| json!({
                "id": channel.id,
                "purpose": channel.purpose,
                "relationship": channel.relationship,
            })),
        })),
        "file_sets": each(&function.file_sets, |set| json!({
            "id": set.id,
            "files": each(&set.files, |file| json!({
                "vendor": file.vendor,
                "id": file.id,
                "offset": file.offset,
            })),
        })),
        "init_writes": function.init_table.len(),
    })
}

fn entity(entity: &Entity) -> Value {
    let mut value = match &entity.kind {
        EntityKind::It(terminal) | EntityKind::Ot(terminal) => json!({
            "terminal_type": terminal.terminal_type.0,
            "reference": terminal.reference,
            "clock": terminal.clock.map(EntityId::get),
        }),
        EntityKind::Cs(clock) => json!({
            "clock_type": clock.clock_type,
            "valid_max_us": micros(clock.valid_max_delay),
        }),
        EntityKind::Pde(domain) => json!({
            "managed": ids(&domain.managed),
            "transitions": each(&domain.transitions, |transition| json!({
                "from": transition.from.raw(),
                "to": transition.to.raw(),
                "typical_us": micros(transition.typical),
                "max_us": transition.max.0,
            })),
        }),
        EntityKind::Ge(group) => json!({
            "terminals": ids(&group.terminals),
            "default_mode": group.default_mode,
            "modes": each(&group.modes, mode),
        }),
        EntityKind::Hide(hide) => json!({
            "tx_report_ids": &*hide.tx_report_ids,
            "rx_report_ids": &*hide.rx_report_ids,
        }),
        _ => json!({}),
    };
    value["id"] = entity.id.get().into();
    value["type"] = entity.entity_type().name().into();
    value["label"] = entity.label.as_str().into();
    value["inputs"] = each(
        &entity.pins,
        |pin| json!({ "pin": pin.number, "source": pin.source.get() }),
    );
    value["controls"] = controls(entity);
    value
}

fn mode(mode: &Mode) -> Value {
    json!({
        "number": mode.number,
        "terminal_type": mode.terminal_type.map(|terminal_type| terminal_type.0),
        "sets": each(&mode.affected, |affected| json!({
            "entity": affected.entity.get(),
            "selector": affected.selector.get(),
            "cn": affected.cn.get(),
            "value": affected.value,
        })),
    })
}

fn controls(entity: &Entity) -> Value {
    each(&entity.controls, |control: &Control| {
        json!({
            "selector": control.selector.get(),
            "name": control_name(entity, control.selector),
            "mode": mode_name(control.mode),
            "layers": layer_names(control.layers),
            "deferrable": control.deferrable,
            "interrupt": control.interrupt,
            "numbers": each(&control.numbers, |number| json!({
                "cn": number.cn.get(),
                "constant": number.constant,
                "default": number.default,
                "fixed": number.fixed,
            })),
            "range": control.range.as_ref().map(|range| each(range.rows(), Value::from)),
        })
    })
}
