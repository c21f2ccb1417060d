from gpssteer.dashboard.demo.setup import demo_app as demo_app
