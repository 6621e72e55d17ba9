// Models: built, read back, written and compiled.
#include "bindings.hpp"
#include "cli/commands.hpp"
#include "count/compiled/program_cache.hpp"
#include "host.hpp"
#include "io/models/observations.hpp"
#include "reckon/write.hpp"

namespace reckon {
namespace {

std::vector<std::string> save_model(const ModelHandle& handle, std::string path) {
  return Host().run(
      [model = handle.model, path = std::move(path)] { return write_model(*model, path); });
}

CompiledHandle compile_model(const ModelHandle& handle, std::optional<std::vector<int>> vary,
                             Keywords limits) {
  const Host host;
  RunOptions run = arguments_from("sample", std::move(limits)).run;
  run.interrupt = host.interrupt();
  return host.run([model = handle.model, vary = std::move(vary), run] {
    return CompiledHandle{std::make_shared<ProgramCache>(model, vary, run)};
  });
}

void bind_building(py::class_<ModelHandle>& model) {
  model
      .def("add_variables",
           [](ModelHandle& self, int count, std::string name, int size,
              std::vector<std::string> states, bool auxiliary, bool hidden,
              std::vector<double> levels, std::string alias) {
             return self.to_change().add_variables(
                 count, {size, std::move(name), std::move(states), auxiliary, hidden,
                         std::move(levels), std::move(alias)});
           })
      .def("add_table",
           [](ModelHandle& self, const py::buffer& scopes, const py::buffer& values,
              std::size_t factors, bool is_stacked, bool has_logs) {
             return self.to_change().add_table({values_in<int>(scopes), values_in<double>(values),
                                                factors, is_stacked, has_logs});
           })
      .def("add_clause", [](ModelHandle& self, std::vector<int> literals) {
        self.to_change().add_clause(std::move(literals));
      });
}

void bind_reading(py::class_<ModelHandle>& model) {
  model
      .def("variables",
           [](const ModelHandle& self) {
             py::list all;
             for (const Variable& v : self.model->variables())
               all.append(py::make_tuple(v.name, v.size, v.states, v.auxiliary, v.hidden, v.levels,
                                         v.alias));
             return all;
           })
      .def("clauses",
           [](const ModelHandle& self) {
             py::list all;
             for (const Model::Clause& clause : self.model->clauses())
               all.append(py::make_tuple(clause.literals, clause.first_link));
             return all;
           })
      .def("tables",
           [](const ModelHandle& self) {
             py::list all;
             for (const Model::Table& t : self.model->tables())
               all.append(py::make_tuple(Array<int>{t.scopes}, Array<double>{t.values}, t.factors,
                                         t.is_stacked, t.has_logs));
             return all;
           })
      .def("factors",
           [](const ModelHandle& self) {
             py::list all;
             for_plain_factors(*self.model, [&](const FactorView& factor) {
               all.append(
                   py::make_tuple(std::vector(factor.scope.begin(), factor.scope.end()),
                                  Array<double>{{factor.values.begin(), factor.values.end()}}));
             });
             return all;
           })
      .def("shape_of_table",
           [](const ModelHandle& self, int number) {
             const Model& own = *self.model;
             return table_shape(own, own.tables()[place_of_table(own, number)]);
           })
      .def("sizes",
           [](const ModelHandle& self) {
             return std::pair(self.model->variables().size(), factor_sizes(*self.model).count);
           })
      .def("find_variable", [](const ModelHandle& self, const std::string& name) {
        return VariableNames(*self.model).find(name);
      });
}

}  // namespace

void bind_models(py::module_& module) {
  py::class_<ModelHandle> model(module, "Model");
  model.def(py::init()).def("copy", [](const ModelHandle& self) { return self; });
  bind_building(model);
  bind_reading(model);
  py::class_<CompiledHandle>(module, "Compiled").def(py::init(&compile_model));
  module.def("write_model", save_model);
}

}  // namespace reckon
