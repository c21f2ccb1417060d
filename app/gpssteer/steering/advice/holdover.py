from gpssteer.steering.advice.advising import brake as brake
