// XMLBIF 0.3: a table has the GIVEN variables in order, and then the FOR variable, fastest.
#include "io/models/bayes_builder.hpp"
#include "io/models/model_formats.hpp"
#include "io/text/xml.hpp"

namespace reckon {

Model read_xmlbif(TextSource& source) {
  const Xml xml(source, "bif");
  const Xml::Element network = xml.only_child(xml.root(), "network");
  BayesBuilder builder(source);
  for (const Xml::Element element : children(network, "variable")) {
    Variable variable{0, text_of(child(element, "name"))};
    for (const std::string& kind :
         {std::string(attribute(element, "type")), text_of(child(element, "type"))}) {
      if (is_one_of(kind, {"", "nature", "chance", "discrete"})) continue;
      refuse_node(source, xml.line(element), variable.name, kind);
    }
    for (const Xml::Element state : element) {
      if (is_named(state, "outcome") || is_named(state, "value")) {
        variable.states.push_back(text_of(state));
      }
    }
    variable.size = static_cast<int>(variable.states.size());
    builder.declare(std::move(variable), xml.line(element));
  }
  for (const Xml::Element element : network) {
    if (is_named(element, "probability")) {
      xml.fail(element, "this is XMLBIF 0.2, whose tables have no agreed order: save it as 0.3");
    }
    if (!is_named(element, "definition")) continue;
    std::vector<Xml::Element> family = children(element, "given");
    family.push_back(xml.only_child(element, "for"));
    const Xml::Element entries = xml.only_child(element, "table");
    Factor table{{}, entries_in(text_of(entries), source, xml.line(entries))};
    for (const Xml::Element member : family) {
      table.scope.push_back(builder.node(text_of(member), xml.line(member)));
    }
    builder.define(std::move(table), xml.line(entries));
  }
  return builder.finish();
}

}  // namespace reckon
