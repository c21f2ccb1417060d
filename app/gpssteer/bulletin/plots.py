from gpssteer.bulletin.page import offset_plot as offset_plot
from gpssteer.bulletin.page import stability_plots as stability_plots
from gpssteer.bulletin.page import steering_plot as steering_plot
