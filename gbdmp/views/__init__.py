"""Models and results as people and other programs read them: pages, CSV, plots, diagrams and the report.

__init__.pyi lists what a model or a result may call, through common/views_door.py, to show itself.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
