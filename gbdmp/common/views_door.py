"""The one door against the flow of data: a model or a result shows itself by handing itself to `views`.

Nothing behind it is imported until it is called.
"""

from gbdmp import views as views
