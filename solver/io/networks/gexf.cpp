#include "io/networks/network_formats.hpp"
#include "io/text/xml.hpp"

namespace reckon {

Network read_gexf(TextSource& source) {
  const Xml xml(source, "gexf");
  const Xml::Element graph = xml.only_child(xml.root(), "graph");
  if (same_word(attribute(graph, "mode"), "dynamic")) {
    source.warn("times were dropped: every edge counts, and an attribute has its last value");
  }

  std::map<std::string_view, std::string> names;
  std::map<std::string, std::string> defaults;
  for (const Xml::Element group : children(graph, "attributes")) {
    if (!same_word(attribute(group, "class"), "node")) continue;
    for (const Xml::Element column : children(group, "attribute")) {
      const std::string_view id = attribute(column, "id");
      names[id] = attribute(column, "title").empty() ? id : attribute(column, "title");
      if (const Xml::Element value = child(column, "default")) defaults[names[id]] = text_of(value);
    }
  }

  NetworkBuilder builder(source);
  for (const Xml::Element element : descendants(graph, "node")) {
    const Network::Node node = builder.declare(attribute(element, "id"), xml.line(element));
    if (const std::string_view label = attribute(element, "label"); !label.empty()) {
      builder.set_attribute("label", node, label);
    }
    for (const auto& [name, value] : defaults) builder.set_attribute(name, node, value);
    for (const Xml::Element value : children(child(element, "attvalues"), "attvalue")) {
      std::string_view id = attribute(value, "for");
      if (id.empty()) id = attribute(value, "id");  // as version 1.0 has it
      builder.set_attribute(names.contains(id) ? names[id] : std::string(id), node,
                            attribute(value, "value"));
    }
  }
  for (const Xml::Element edge : descendants(graph, "edge")) {
    builder.add_declared(attribute(edge, "source"), attribute(edge, "target"), xml.line(edge));
    const std::string_view type = attribute(edge, "type");
    builder.directed |=
        same_word(type.empty() ? attribute(graph, "defaultedgetype") : type, "directed");
    builder.weighted |= !attribute(edge, "weight").empty() || !child(edge, "attvalues").empty();
  }
  return builder.finish();
}

}  // namespace reckon
