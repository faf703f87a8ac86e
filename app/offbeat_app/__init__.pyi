from .notebook import explore as explore
from .prepare.loading import load as load
