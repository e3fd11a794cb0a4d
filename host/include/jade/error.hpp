#pragma once

#include <stdexcept>
#include <string>

#include "jade/export.h"

namespace jade {

/// The base of everything that jade throws. The message names the cause and the next step.
class JADE_API Error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// An argument is wrong whatever the files hold: an unknown name, a value out of range.
class JADE_API UsageError : public Error {
public:
    using Error::Error;
};

/// A file, operator or state is unreadable, damaged, or not what the job needs.
class JADE_API InputError : public Error {
public:
    using Error::Error;
};

/// The machine cannot do the job: too little memory, no such device, a failed write.
class JADE_API ResourceError : public Error {
public:
    using Error::Error;
};

/// The recurrence escaped the interval, so its moments would be wrong.
class JADE_API IntervalError : public Error {
public:
    using Error::Error;
};

/// A progress callback asked to stop.
class JADE_API Cancelled : public Error {
public:
    explicit Cancelled(const std::string& message = "cancelled") : Error(message) {}
};

}  // namespace jade
