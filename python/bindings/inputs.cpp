// Files, and networks from memory.
#include "bindings.hpp"
#include "cli/commands.hpp"
#include "host.hpp"
#include "io/formats.hpp"
#include "io/networks/network_builder.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

using Warnings = std::vector<std::string>;

template <class Read>
auto read_by(const std::string& command, Keywords keywords, Supplied supplied, Read read) {
  const Host host;
  Arguments arguments = arguments_from(command, std::move(keywords));
  arguments.supplied = std::move(supplied);
  arguments.run.interrupt = host.interrupt();
  return host.run([arguments = std::move(arguments), read] {
    Warnings warnings;
    auto handle = read(arguments, read_options(arguments, warnings),
                       reading_deadline(arguments, std::nullopt));
    for (std::string& warning : warnings) warning = printable(warning);
    return std::pair(std::move(handle), std::move(warnings));
  });
}

std::pair<ModelHandle, Warnings> model_in_file(Keywords keywords) {
  return read_by("solve", std::move(keywords), {},
                 [](const Arguments& arguments, const ReadOptions& reading, const Deadline& until) {
                   TextSource source(arguments.input, reading, until);
                   const auto model = std::make_shared<Model>(read_model(source, reading.format));
                   if (arguments.count.shows_aliases) model->use_aliases();
                   return ModelHandle{model};
                 });
}

std::pair<NetworkHandle, Warnings> network_in_file(Keywords keywords, Supplied supplied) {
  return read_by("walk", std::move(keywords), std::move(supplied),
                 [](const Arguments& arguments, const ReadOptions& reading, const Deadline& until) {
                   return NetworkHandle{network_from(arguments, reading, until)};
                 });
}

std::pair<NetworkHandle, Warnings> network_of(std::vector<std::string> names,
                                              const py::buffer& ends,
                                              Network::Attributes attributes, bool is_directed,
                                              bool is_weighted) {
  require(!names.empty(), "the graph has no node");
  return Host().run([names = std::move(names), nodes = values_in<int>(ends),
                     attributes = std::move(attributes), is_directed, is_weighted] {
    Warnings warnings;
    TextSource source("the graph", bytes_of(""),
                      {.warn = [&](const std::string& text) { warnings.push_back(text); }});
    NetworkBuilder builder(source);
    builder.directed = is_directed;
    builder.weighted = is_weighted;
    for (const std::string& name : names) {
      require(!builder.knows(name), "the graph has two nodes called " + quote(name));
      builder.declare(name, 1);
    }
    for (std::size_t i = 0; i + 1 < nodes.size(); i += 2) builder.add_edge(nodes[i], nodes[i + 1]);
    Network network = builder.finish();
    for (const auto& [name, values] : attributes) network.set_attribute(name, values);
    return std::pair(NetworkHandle{std::make_shared<Network>(std::move(network))}, warnings);
  });
}

// What `network_of` takes.
py::tuple parts_of(const NetworkHandle& handle) {
  const Network& network = *handle.network;
  py::list names;
  Array<int> ends;
  for (Network::Node v = 0; v < network.node_count(); ++v) {
    names.append(network.name(v));
    for (const Network::Node other : network.neighbors(v)) {
      if (v < other)
        ends.values.insert(ends.values.end(), {static_cast<int>(v), static_cast<int>(other)});
    }
  }
  return py::make_tuple(names, std::move(ends), network.attributes());
}

}  // namespace

void bind_inputs(py::module_& module) {
  py::class_<NetworkHandle>(module, "Network")
      .def("sizes",
           [](const NetworkHandle& self) {
             return std::pair(self.network->node_count(), self.network->edge_count());
           })
      .def("parts", parts_of);
  module.def("read_model", model_in_file);
  module.def("read_network", network_in_file);
  module.def("network_of", network_of);
}

}  // namespace reckon
