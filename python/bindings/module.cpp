#include "bindings.hpp"
#include "cli/call.hpp"
#include "core/text.hpp"
#include "io/text/table_reader.hpp"
#include "system/deadline.hpp"
#include "system/machine.hpp"

namespace reckon {
namespace {

template <class Value>
py::buffer_info buffer_of(std::vector<Value>& values) {
  values.reserve(1);  // a buffer needs an address
  return py::buffer_info(values.data(), std::ssize(values));
}

template <class Value>
void bind_array(py::module_& module, const char* name) {
  py::class_<Array<Value>>(module, name, py::buffer_protocol()).def_buffer([](Array<Value>& array) {
    return buffer_of(array.values);
  });
}

void raise(const char* maker, const std::string& message) {
  const py::object error = py::module_::import("reckon.errors").attr(maker)(message);
  PyErr_SetObject(py::type::handle_of(error).ptr(), error.ptr());
}

void translate(std::exception_ptr thrown) {
  try {
    std::rethrow_exception(std::move(thrown));
  } catch (const UsageError& error) {
    raise("UsageError", printable(error.what()));
  } catch (const InputError& error) {
    raise("input_error", printable(error.what()));
  } catch (const std::system_error& error) {
    const py::tuple facts = py::make_tuple(error.code().value(), printable(error.what()));
    PyErr_SetObject(PyExc_OSError, facts.ptr());
  } catch (const Expired&) {
    PyErr_SetString(PyExc_TimeoutError, unread_in_time);
  }
}

}  // namespace
}  // namespace reckon

PYBIND11_MODULE(_core, module) {
  using namespace reckon;
  module.attr("version") = RECKON_VERSION;
  py::register_local_exception_translator(translate);
  bind_array<double>(module, "Reals");
  bind_array<int>(module, "Integers");
  py::class_<SharedReals>(module, "SharedReals", py::buffer_protocol())
      .def_buffer([](SharedReals& array) { return buffer_of(*array.values); });
  module.def("csv_field", csv_field);
  module.def("before_fork", before_fork);
  module.def("after_fork_in_child", after_fork_in_child);
  bind_models(module);
  bind_inputs(module);
  bind_calls(module);
}
