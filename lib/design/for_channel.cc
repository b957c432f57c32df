#include "design/for_channel.h"
