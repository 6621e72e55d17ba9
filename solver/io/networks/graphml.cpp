#include "io/networks/network_formats.hpp"
#include "io/text/xml.hpp"

namespace reckon {

Network read_graphml(TextSource& source) {
  const Xml xml(source, "graphml");
  const Xml::Element graph = xml.only_child(xml.root(), "graph");
  for (const Xml::Element edge : descendants(graph, "hyperedge")) {
    xml.fail(edge, "hyperedges are not supported");
  }

  std::map<std::string_view, std::string> names;
  std::map<std::string, std::string> defaults;
  for (const Xml::Element key : children(xml.root(), "key")) {
    if (!attribute(key, "yfiles.type").empty()) continue;  // how yEd draws it
    const std::string_view name = attribute(key, "attr.name");
    const std::string_view id = attribute(key, "id");
    names[id] = name.empty() ? id : name;
    if (const Xml::Element value = child(key, "default");
        value && is_one_of(attribute(key, "for"), {"node", "all", ""})) {
      defaults[names[id]] = text_of(value);
    }
  }

  NetworkBuilder builder(source);
  for (const Xml::Element element : descendants(graph, "node")) {
    const Network::Node node = builder.declare(attribute(element, "id"), xml.line(element));
    for (const auto& [name, value] : defaults) builder.set_attribute(name, node, value);
    for (const Xml::Element data : children(element, "data")) {
      const auto name = names.find(attribute(data, "key"));
      if (name != names.end()) builder.set_attribute(name->second, node, text_of(data));
    }
  }
  const bool directed = same_word(attribute(graph, "edgedefault"), "directed");
  for (const Xml::Element edge : descendants(graph, "edge")) {
    builder.add_declared(attribute(edge, "source"), attribute(edge, "target"), xml.line(edge));
    builder.directed |= directed || same_word(attribute(edge, "directed"), "true");
    for (const Xml::Element data : children(edge, "data"))
      builder.weighted |= !text_of(data).empty();
  }
  return builder.finish();
}

}  // namespace reckon
